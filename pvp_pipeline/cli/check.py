"""`pvp check`."""

from typing import TYPE_CHECKING, Annotated

from typer import Argument, Exit, Option

from pvp_pipeline.cli.console import show
from pvp_pipeline.cli.options import HomeOption, PatchOption
from pvp_pipeline.errors import PvpError, collecting
from pvp_pipeline.version import __version__

if TYPE_CHECKING:
    from pvp_pipeline.alarms.judgement import Judgement
    from pvp_pipeline.store.partition import Partition

# 1 is any error, and 2 a command that was typed wrongly.
BREACH, TOO_FEW_GAMES = 3, 4
# With many games most picks are a little off average. The report lists them all.
_MOST_WITHIN_LIMITS = 5


def check(
    game: Annotated[str | None, Argument(metavar="[GAME]", help="Default: every game.")] = None,
    named: Annotated[str | None, Option("--game", metavar="NAME", help="The same as GAME.")] = None,
    patch: PatchOption = None,
    strict: Annotated[
        bool, Option("--strict", help="Exit with 4 where there are too few games to tell.")
    ] = False,
    home: HomeOption = None,
) -> None:
    """Judge a patch by its game's balance rules. Exits with 3 on a breach, and 1 on an error."""
    from pvp_pipeline.sources.built_in import existing
    from pvp_pipeline.stages.alarming import judged
    from pvp_pipeline.stages.gating import current
    from pvp_pipeline.store.game import Game
    from pvp_pipeline.store.home import Home

    if game is not None and named is not None:
        raise PvpError("Give one game, or none for every game.")
    folder, name = Home.open(home), named if game is None else game
    games = Game.all(folder) if name is None else [existing(folder, name)]
    if not games:
        raise PvpError(f"{folder.root} holds no games. Add one with `pvp analyze`.")
    if patch is not None and len(games) > 1:
        raise PvpError("--patch needs a game, as in `pvp check mygame --patch 1.2`.")
    failures: list[str] = []
    judgements = []
    for each in games:
        with collecting(failures):
            partition = current(each, patch)
            judgements.append(judged(partition))
            _show(partition, judgements[-1])
    if failures:
        raise PvpError("\n".join(dict.fromkeys(failures)))
    if any(found.breaches for found in judgements):
        raise Exit(BREACH)
    if strict and any(found.too_few for found in judgements):
        raise Exit(TOO_FEW_GAMES)


def _show(partition: "Partition", found: "Judgement") -> None:
    show(f"{partition.game.config.name}, patch {partition.patch}: {_verdict(found)}")
    for finding in found.breaches:
        show(f"  Breach of {finding.rule}: {finding.text}")
    within = [finding for finding in found.off_average if not finding.beyond]
    unlisted = within[_MOST_WITHIN_LIMITS:]
    for finding in found.off_average:
        if finding not in unlisted:
            show(f"  Off average: {finding.text}")
    if unlisted:
        show(f"  Off average: The report has {len(unlisted):,} more, nearer to average.")
    for rule, doubt in found.too_few.items():
        show(f"  Too few games for {rule}: {doubt}.")
    for note in found.notes:
        show(f"  Note: {note}")
    if partition.version != __version__:
        show(
            f"  Note: These figures are from release {partition.version}. "
            f"`pvp refresh {partition.game.key}` works them out again."
        )
    if partition.stale and partition.last_played:
        show(f"  Note: The newest match is old: {partition.last_played.date()}.")


def _verdict(found: "Judgement") -> str:
    if count := len(found.breaches):
        return f"{count:,} {'breach' if count == 1 else 'breaches'}"
    if found.too_few:
        return "too few games to tell"
    return "no breach" if found.applied else "every rule is off"
