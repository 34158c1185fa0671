"""`pvp evaluate` and `pvp reproduce`."""

import logging
from typing import TYPE_CHECKING, Annotated, Any

from typer import Argument, Context, Option

from pvp_pipeline.cli.console import progress, show, show_table
from pvp_pipeline.cli.options import GameOption, HomeOption, PatchOption
from pvp_pipeline.errors import PvpError

if TYPE_CHECKING:
    import pandas as pd

    from pvp_pipeline.store.partition import Partition

log = logging.getLogger(__name__)

Folds = Annotated[int, Option(min=1, max=5, help="How many of the five folds to run.")]
Methods = Annotated[
    str | None, Option(metavar="NAMES", help="Only these, comma-separated, such as NRT,NCT.")
]
Recipe = Annotated[
    str | None,
    Option(
        metavar="default|counted|paper",
        help="counted and paper train the paper's networks, in seconds and in minutes each.",
    ),
]
Sizes = Annotated[str | None, Option("--m", metavar="SIZES", help="Table sizes, such as 3,9.")]
Epochs = Annotated[int | None, Option(help="Epochs of the paper's recipe.")]
BetaN = Annotated[float | None, Option(help="Weight of the commitment loss.")]
BetaM = Annotated[float | None, Option(help="Weight of the VQ Mean Loss.")]
Device = Annotated[str | None, Option(metavar="NAME", help="The torch device, such as cuda.")]
Seed = Annotated[int | None, Option(help="Seeds the folds and the models.")]

_COLUMNS = {
    "train_accuracy": ("train %", 1),
    "test_accuracy": ("test %", 1),
    "test_accuracy_sd": ("sd", 1),
    "train_log_loss": ("train log loss", 4),
    "test_log_loss": ("test log loss", 4),
    "train_brier": ("train Brier", 4),
    "test_brier": ("test Brier", 4),
    "used_m": ("used M", 1),
}


def evaluate(
    context: Context,
    game: GameOption,
    patch: PatchOption = None,
    folds: Folds = 5,
    methods: Methods = None,
    recipe: Recipe = None,
    m: Sizes = None,
    epochs: Epochs = None,
    beta_n: BetaN = None,
    beta_m: BetaM = None,
    device: Device = None,
    seed: Seed = None,
    home: HomeOption = None,
) -> None:
    """Compare the paper's methods on one patch, by five-fold cross-validation."""
    with progress():
        from pvp_pipeline.stages.evaluating import evaluation_path
        from pvp_pipeline.store.game import Game
        from pvp_pipeline.store.home import Home
        from pvp_pipeline.store.partition import Partition

        partition = Partition.chosen(Game.existing(Home.open(home), game), patch)
        scores = _evaluated(partition, _changes(context), folds, _listed(methods))
    show(f"{game}, patch {partition.patch}: mean of {folds} of 5 folds\n")
    _show(scores, _COLUMNS)
    show(f"\nSaved as {evaluation_path(partition)}")


def reproduce(
    context: Context,
    games: Annotated[
        list[str] | None, Argument(help="Some of the paper's games. Default: all that have data.")
    ] = None,
    folds: Folds = 5,
    methods: Methods = None,
    recipe: Recipe = None,
    m: Sizes = None,
    epochs: Epochs = None,
    beta_n: BetaN = None,
    beta_m: BetaM = None,
    device: Device = None,
    seed: Seed = None,
    home: HomeOption = None,
) -> None:
    """Print our accuracies beside the paper's: for its three synthetic games, and for the latest
    patch of each of its real games that the home folder holds. Without --recipe, the synthetic
    games also get a row for the counted recipe."""
    with progress():
        from pvp_pipeline.evaluation.published import PAPER_GAMES, beside_published
        from pvp_pipeline.evaluation.reproduction import reproduced
        from pvp_pipeline.sources.files.frames import count_frame
        from pvp_pipeline.sources.synthetic.games import GAMES
        from pvp_pipeline.store.game import Game
        from pvp_pipeline.store.home import Home
        from pvp_pipeline.store.partition import Partition

        if unknown := set(games or ()) - set(PAPER_GAMES):
            raise PvpError(
                f"The paper has no game {min(unknown)!r}. It has {', '.join(PAPER_GAMES)}."
            )
        folder, changes, only = Home.open(home), _changes(context), _listed(methods)
        settings = folder.settings().changed(changes)
        for name in games or PAPER_GAMES:
            if name in GAMES:
                log.info("Evaluating %s", name)
                counted, data = count_frame(GAMES[name](settings.seed)), "synthetic"
                played = counted.compositions, counted.matchups
                scores = reproduced(name, *played, settings, folds, only, with_counted=not recipe)
            elif (game := Game.named(folder, name)).batches:
                partition = Partition.chosen(game, None)
                data = f"your patch {partition.patch}, which is not the paper's data"
                scores = beside_published(name, _evaluated(partition, changes, folds, only))
            else:
                show(f"{name}: no data in this home folder.")
                continue
            show(f"{name} ({data}), {settings.recipe} recipe, {folds} of 5 folds")
            columns = {
                "train_accuracy": ("train %", 1),
                "paper_train": ("paper", 1),
                "test_accuracy": ("test %", 1),
                "paper_test": ("paper", 1),
                **{key: _COLUMNS[key] for key in ("test_log_loss", "used_m")},
            }
            _show(scores, columns)
            show()


def _listed(text: str | None) -> list[str]:
    return text.split(",") if text else []


def _changes(context: Context) -> dict[str, Any]:
    from pvp_pipeline.settings import Settings

    given = context.params | {"m": _listed(context.params["m"]) or None}
    return {name: given[name] for name in Settings.model_fields if given.get(name) is not None}


def _evaluated(
    partition: "Partition", changes: dict[str, Any], folds: int, only: list[str]
) -> "pd.DataFrame":
    import pandas as pd

    from pvp_pipeline.assets.evaluation import EVALUATE, evaluation
    from pvp_pipeline.runs.launcher import Launcher
    from pvp_pipeline.stages.evaluating import evaluation_path

    checked = partition.settings.changed(changes).model_dump(mode="json", include=set(changes))
    launcher = Launcher(partition.game.home)
    launcher.update_and_publish([partition.game])
    log.info("Evaluating %s, patch %s", partition.game.config.name, partition.patch)
    config = {evaluation.op.name: {"config": checked | {"folds": folds, "methods": only}}}
    launcher.run(EVALUATE.name, partition.key, {"ops": config})
    return pd.read_csv(evaluation_path(partition))


def _show(scores: "pd.DataFrame", columns: dict[str, tuple[str, int]]) -> None:
    rows = [
        [
            row["method"],
            *(f"{row[key]:.{digits}f}".replace("nan", "-") for key, (_, digits) in columns.items()),
        ]
        for row in scores.to_dict("records")
    ]
    show_table(["method", *(title for title, _ in columns.values())], rows)
