"""The aoestats archive: which weeks hold which patches.

The listing does not say, so the small file of matches is fetched to find out, once per checksum.
Patch numbers rise with time, so an old patch is found by bisection.
"""

from bisect import bisect_left
from datetime import date
from itertools import pairwise, takewhile
from pathlib import Path

from pvp_pipeline.errors import PvpError
from pvp_pipeline.sources.aoestats.client import AoestatsClient, Week
from pvp_pipeline.sources.aoestats.options import AoestatsOptions
from pvp_pipeline.sources.aoestats.weeks import WeekIndex, weeks_between
from pvp_pipeline.sources.published import readable
from pvp_pipeline.store.database import connect, parquet, scalar
from pvp_pipeline.store.game import Game

# With this many files of matches broken in a row the service is down, and each try takes long.
_MOST_BROKEN_IN_A_ROW = 5


class Archive:
    """Verified downloads wait in `downloads`, so a fetch that fails does not repeat them.

    `broken` says, by its first day, why each week that was tried could not be had.
    """

    def __init__(self, game: Game, client: AoestatsClient) -> None:
        self.game, self.client = game, client
        self.downloads = game.folder / "downloads"
        self.broken: dict[date, str] = {}
        self._listed, self._index, self._broken_in_a_row = client.weeks(), WeekIndex.of(game), 0
        skipped = AoestatsOptions.of(game.config).skip_weeks
        self.weeks = [week for week in self._listed if week.start_date not in skipped]

    def files(self, week: Week) -> list[Path]:
        """None for a broken week."""
        try:
            return [
                self._fetched("matches", week.matches_url, week.match_checksum),
                self._fetched("players", week.players_url, week.player_checksum),
            ]
        except PvpError as error:
            self._note_broken(week, error)
            return []

    def patches_in(self, week: Week) -> list[int]:
        """In rising order. None where its file of matches is broken."""
        if week.match_checksum not in self._index.patches and week.start_date not in self.broken:
            try:
                self._index.patches[week.match_checksum] = self._read_patches(week)
                self._index.save(self.game)
                self._broken_in_a_row = 0
            except PvpError as error:
                self._note_broken(week, error)
                self._broken_in_a_row += 1
        if self._broken_in_a_row >= _MOST_BROKEN_IN_A_ROW:
            raise PvpError(next(reversed(self.broken.values())))
        return self._known(week)

    def latest_patches(self, count: int) -> set[int]:
        seen: set[int] = set()
        for week in reversed(self.weeks):
            seen.update(self.patches_in(week))
            if len(seen) >= count:
                break
        return set(sorted(seen)[-count:])

    def weeks_of(self, patch: int) -> list[Week]:
        """Oldest first, with any broken week that lies between two of them."""
        places = range(len(self.weeks))
        anchor = next((n for n in places if patch in self._known(self.weeks[n])), None)
        if anchor is None:
            anchor = bisect_left(places, patch, key=self._newest_patch_by)

        def within(place: int) -> bool:
            return patch in (self.patches_in(self.weeks[place]) or [patch])

        near = (*takewhile(within, reversed(places[:anchor])), *takewhile(within, places[anchor:]))
        sure = [place for place in near if self._known(self.weeks[place])]
        span = self.weeks[min(sure) : max(sure) + 1] if sure else []
        return [week for week in span if self._known(week) or week.start_date in self.broken]

    def every_patch(self) -> list[int]:
        """Older patches are looked for once; newer ones turn up in the weeks that are fetched."""
        if self._index.surveyed is None and self.weeks:
            surveyed = self._listed_patches() or self._patches_between(0, len(self.weeks) - 1)
            self._index = self._index.model_copy(update={"surveyed": sorted(surveyed)})
            self._index.save(self.game)
        return sorted(self._seen().union(self._index.surveyed or ()))

    def save_unavailable(self) -> None:
        """For the reports, which name the weeks that a patch lacks."""
        starts = [week.start_date for week in self._listed]
        unavailable: dict[date, list[int]] = {
            empty: [] for pair in pairwise(starts) for empty in weeks_between(*pair)
        }
        usable = {week.start_date for week in self.weeks} - self.broken.keys()
        for week in self._listed:
            if week.start_date not in usable:
                unavailable[week.start_date] = self._known(week)
        self._index = self._index.model_copy(update={"unavailable": unavailable})
        self._index.save(self.game)

    def _known(self, week: Week) -> list[int]:
        return self._index.patches.get(week.match_checksum, [])

    def _seen(self) -> set[int]:
        return {patch for week in self.weeks for patch in self._known(week)}

    def _newest_patch_by(self, place: int) -> int:
        earlier = (self.patches_in(week) for week in self.weeks[place::-1])
        return max(next(filter(None, earlier), [0]))

    def _listed_patches(self) -> set[int]:
        """The site's own list, if it agrees with the dumps, without patches that ended before
        the first dump or began after the last."""
        listed, seen = self.client.patches(), self._seen()
        if not seen & {patch.number for patch in listed}:
            return set()
        first_day = str(self.weeks[0].start_date)
        return {
            patch.number
            for patch, following in pairwise(listed)
            if patch.number < max(seen)
            and patch.total_games != 0
            and (following.release_date or "9")[:10] > first_day
        }

    def _patches_between(self, first: int, last: int) -> set[int]:
        before, after = (self.patches_in(self.weeks[place]) for place in (first, last))
        if last - first <= 1 or (before and after and before[-1] == after[0]):
            return {*before, *after}
        middle = (first + last) // 2
        return self._patches_between(first, middle) | self._patches_between(middle, last)

    def _read_patches(self, week: Week) -> list[int]:
        path = self._fetched("matches", week.matches_url, week.match_checksum)
        query = f"SELECT list(DISTINCT TRY_CAST(patch AS BIGINT)) FROM {parquet([path])}"
        with (
            self.game.home.scratch() as scratch,
            connect(scratch) as db,
            readable("its file of matches", "aoestats Parquet"),
        ):
            return sorted(filter(None, scalar(db, query) or []))

    def _fetched(self, kind: str, url: str, md5: str) -> Path:
        path = self.downloads / md5 / f"{kind}.parquet"
        if not path.exists():
            self.client.download(url, md5, path)
        return path

    def _note_broken(self, week: Week, error: PvpError) -> None:
        self.broken[week.start_date] = (
            f"The aoestats week of {week.start_date}: {error} To go on without it, put "
            f"`skip_weeks = [{week.start_date}]` under [aoestats] in {self.game.config_path}."
        )
