"""One batch a week, however it arrives, and which weeks a patch lacks."""

from collections import defaultdict
from collections.abc import Collection, Sequence
from datetime import date, timedelta
from typing import Self

from pvp_pipeline.sources.aoestats.read import UNWANTED
from pvp_pipeline.store.game import Game
from pvp_pipeline.store.records import Batch, Record

SOURCE = "aoestats"
WEEK = timedelta(weeks=1)
_INDEX = "weeks.json"


def week_id(start: date) -> str:
    return f"week-{start}"


def origin(start: date) -> str:
    return f"aoestats week of {start}"


class WeekIndex(Record):
    """What fetches have learnt of the archive.

    `patches` are those in each file of matches, by its checksum. `surveyed` are the older ones.
    `unavailable` has the weeks that were empty, skipped or broken, with their patches if known.
    """

    patches: dict[str, list[int]] = {}  # noqa: RUF012 (pydantic copies defaults)
    surveyed: list[int] | None = None
    unavailable: dict[date, list[int]] = {}  # noqa: RUF012

    @classmethod
    def of(cls, game: Game) -> Self:
        return cls.read(game.folder / _INDEX) or cls()

    def save(self, game: Game) -> None:
        self.write(game.folder / _INDEX)


def missing_weeks(game: Game, batches: Sequence[Batch]) -> dict[str, tuple[str, ...]]:
    """Name the weeks that each patch lacks, and those beside it that may have been its own."""
    unavailable, held = WeekIndex.of(game).unavailable, defaultdict[date, set[int]](set)
    for batch in batches:
        patches = (*batch.staged.patches, *batch.options.get(UNWANTED, "").split())
        held[date.fromisoformat(batch.id.removeprefix("week-")[:10])].update(map(int, patches))
    gaps = {}
    for patch in {int(patch) for batch in batches for patch in batch.staged.patches}:
        own = [start for start, patches in held.items() if patch in patches]
        first, last = min(own), max(own)
        inside = set(weeks_between(first, last)) - held.keys()
        inside |= {start for start, patches in unavailable.items() if patch in patches}
        beside = []
        for start, step, is_end in ((first, -WEEK, min), (last, WEEK, max)):
            # A week that also holds the neighbouring patch is where this one surely ends.
            reaches_on = is_end(held[start]) == patch
            while reaches_on and unavailable.get(start := start + step) == []:
                beside.append(start)
        sentences = {
            "This patch lacks the {}, so its figures rest on its other weeks.": inside,
            "The {} could not be had, and may have held games of this patch.": beside,
        }
        if said := [text.format(_named(weeks)) for text, weeks in sentences.items() if weeks]:
            gaps[str(patch)] = tuple(said)
    return gaps


def weeks_between(first: date, last: date) -> list[date]:
    return [first + n * WEEK for n in range(1, (last - first) // WEEK)]


def _named(starts: Collection[date]) -> str:
    return f"aoestats week{'s' * (len(starts) > 1)} of {', '.join(map(str, sorted(starts)))}"
