"""How the commands that fetch end: findings, how fresh the data is, and then any failures."""

import sys
from collections.abc import Sequence
from contextlib import suppress
from typing import TYPE_CHECKING

from pvp_pipeline.cli.console import printable, show, show_findings
from pvp_pipeline.errors import PvpError

if TYPE_CHECKING:
    from pvp_pipeline.store.game import Game


def conclude(games: Sequence["Game"], failures: Sequence[str] = ()) -> None:
    from pvp_pipeline.store.partition import Partition

    latest = []
    for game in games:
        # A game that cannot be read is among the failures already.
        with suppress(PvpError):
            latest += Partition.of_game(game.reopened())[-1:]
    reported = [p.game for p in latest if any(q.release for q in Partition.of_game(p.game))]
    show_findings(reported)
    for partition in latest:
        if partition.last_played is not None:
            name, day = partition.game.config.name, partition.last_played.date()
            show(f"Newest match of {name}: {day}")
            if partition.stale:
                warning = f"Warning: the newest match of {name} is old: {day}."
                print(printable(warning), file=sys.stderr)
    if failures:
        raise PvpError("\n".join(failures))
