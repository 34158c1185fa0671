"""`pvp changed`."""

from difflib import get_close_matches
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Argument, Option

from pvp_pipeline.cli.console import progress, show_findings
from pvp_pipeline.cli.options import GameOption, HomeOption, PatchOption
from pvp_pipeline.errors import PvpError

if TYPE_CHECKING:
    from pvp_pipeline.store.game import Game

Picks = Annotated[str | None, Option(metavar="PICKS", help="Separated by commas.")]


def changed(
    game: GameOption,
    file: Annotated[
        Path | None, Argument(metavar="FILE", help="A CSV file of patch,pick,change.")
    ] = None,
    patch: PatchOption = None,
    nerfed: Picks = None,
    buffed: Picks = None,
    clear: Annotated[bool, Option("--clear", help="Forget the patch's list.")] = False,
    home: HomeOption = None,
) -> None:
    """Say which picks a patch nerfed and buffed, and see whether each change worked."""
    if [file is not None, bool(nerfed or buffed), clear].count(True) != 1:
        raise PvpError("Give one of: a file, --nerfed and --buffed, or --clear.")
    with progress():
        from pvp_pipeline.runs.launcher import Launcher
        from pvp_pipeline.store.game import Game
        from pvp_pipeline.store.home import Home
        from pvp_pipeline.store.intended import read_intended, write_intended
        from pvp_pipeline.store.partition import Partition

        held = Game.existing(Home.open(home), game)
        lists = {"nerf": nerfed or "", "buff": buffed or ""}
        picks = {
            p.strip(): kind for kind, text in lists.items() for p in text.split(",") if p.strip()
        }
        # A patch may be listed before its first game is played.
        given = (
            read_intended(file) if file else {patch or Partition.chosen(held, None).patch: picks}
        )
        with held.lock():
            spellings = _spellings(held)
            resolved = {
                p: {_pick(n, spellings): k for n, k in own.items()} for p, own in given.items()
            }
            write_intended(held.intended_path, held.intended | resolved)
        Launcher(held.home).update_and_publish([held])
    show_findings([held.reopened()])


def _spellings(game: "Game") -> dict[str, str]:
    from pvp_pipeline.report.names import load_names
    from pvp_pipeline.sources.ingest import known_names

    shown = load_names(game.display_names_path)
    elements = known_names([game.staged_folder(batch) for batch in game.batches]).get(
        "elements", []
    )
    forms = [(form, e) for e in elements for form in (shown.element(e), e)]
    return {form.casefold(): e for form, e in forms} | dict(forms)


def _pick(name: str, spellings: dict[str, str]) -> str:
    if element := spellings.get(name) or spellings.get(name.casefold()):
        return element
    near = dict.fromkeys(spellings[each] for each in get_close_matches(name.casefold(), spellings))
    hint = f" Did you mean: {', '.join(near)}?" if near else ""
    raise PvpError(f"The game has no pick {name!r}.{hint}")
