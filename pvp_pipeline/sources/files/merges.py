"""Change which of a game's names count as one, and read its files again."""

from collections.abc import Sequence
from difflib import get_close_matches

from pvp_pipeline.errors import PvpError
from pvp_pipeline.game_config import GameConfig
from pvp_pipeline.sources.files.spelling import folded
from pvp_pipeline.sources.ingest import ingest, known_names
from pvp_pipeline.store.game import Game


def change_merges(game: Game, merge: Sequence[str], unmerge: Sequence[str] = ()) -> Game:
    """Each of `merge` is written OLD=NEW. The old name must be one that the game has seen."""
    with game.lock():
        game = game.reopened()
        merged = dict(game.config.merge)
        for old in unmerge:
            del merged[_spelt(old, list(merged), "merged name")]
        picks = known_names([game.staged_folder(b) for b in game.batches]).get("elements", [])
        picks += game.config.merge
        spellings = {folded(name): name for name in picks}
        for text in merge:
            # A name may hold an equals sign itself.
            splits = [(text[:n], text[n + 1 :]) for n, mark in enumerate(text) if mark == "="]
            if not splits:
                raise PvpError(f"--merge takes OLD=NEW, such as 'Oak.=Oak', not {text!r}.")
            old, new = max(splits, key=lambda pair: folded(pair[0]) in spellings)
            merged[_spelt(old, picks, "pick")] = spellings.get(folded(new), new.strip())
        config = GameConfig.parse(game.config.model_dump() | {"merge": merged}, "--merge")
        return ingest(game, config=config)


def _spelt(name: str, names: Sequence[str], kind: str) -> str:
    if found := [each for each in names if each == name] or [
        each for each in names if folded(each) == folded(name)
    ]:
        return found[0]
    hint = "".join(f" Did you mean {close!r}?" for close in get_close_matches(name, names, 1))
    raise PvpError(f"The game has no {kind} {name!r}.{hint}")
