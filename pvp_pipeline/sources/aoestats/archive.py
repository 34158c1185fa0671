"""The aoestats archive: which weeks hold which patches.

The listing does not say, so the small file of matches is fetched to find out, once per checksum.
Patch numbers rise with time, so an old patch is found by bisection.
"""

from bisect import bisect_left
from collections.abc import Iterator
from contextlib import contextmanager
from itertools import takewhile
from pathlib import Path

from pvp_pipeline.errors import PvpError
from pvp_pipeline.sources.aoestats.client import AoestatsClient, Week
from pvp_pipeline.sources.aoestats.options import AoestatsOptions
from pvp_pipeline.sources.published import readable
from pvp_pipeline.store.database import connect, parquet, scalar
from pvp_pipeline.store.game import Game
from pvp_pipeline.store.records import Record


class _Index(Record):
    """The patches in each file of matches, by its checksum."""

    patches: dict[str, list[int]]


class Archive:
    """Verified downloads wait in `downloads`, so a fetch that fails does not repeat them."""

    def __init__(self, game: Game, client: AoestatsClient) -> None:
        self.game, self.client = game, client
        self.downloads = game.folder / "downloads"
        skipped = AoestatsOptions.of(game.config).skip_weeks
        self.weeks = [week for week in client.weeks() if week.start_date not in skipped]
        self._index_path = game.folder / "weeks.json"
        self._index = _Index.read(self._index_path) or _Index(patches={})

    def files(self, week: Week) -> list[Path]:
        with self._naming(week):
            return [
                self._fetched("matches", week.matches_url, week.match_checksum),
                self._fetched("players", week.players_url, week.player_checksum),
            ]

    def patches_in(self, week: Week) -> list[int]:
        """In rising order."""
        if week.match_checksum not in self._index.patches:
            with self._naming(week), self.game.home.scratch() as scratch, connect(scratch) as db:
                path = self._fetched("matches", week.matches_url, week.match_checksum)
                with readable("its file of matches", "aoestats Parquet"):
                    query = (
                        f"SELECT list(DISTINCT TRY_CAST(patch AS BIGINT)) FROM {parquet([path])}"
                    )
                    found = sorted(filter(None, scalar(db, query) or []))
            self._index.patches[week.match_checksum] = found
            self._index.write(self._index_path)
        return self._index.patches[week.match_checksum]

    def latest_patches(self, count: int) -> set[int]:
        seen: set[int] = set()
        for week in reversed(self.weeks):
            seen.update(self.patches_in(week))
            if len(seen) >= count:
                break
        return set(sorted(seen)[-count:])

    def weeks_of(self, patch: int) -> list[Week]:
        known = (self._index.patches.get(week.match_checksum, []) for week in self.weeks)
        anchor = next((n for n, patches in enumerate(known) if patch in patches), None)
        if anchor is None:
            anchor = bisect_left(self.weeks, patch, key=lambda w: max(self.patches_in(w) or [0]))

        def within(week: Week) -> bool:
            return patch in (self.patches_in(week) or [patch])

        earlier = takewhile(within, reversed(self.weeks[:anchor]))
        later = takewhile(within, self.weeks[anchor:])
        return [week for week in (*earlier, *later) if self.patches_in(week)]

    def _fetched(self, kind: str, url: str, md5: str) -> Path:
        path = self.downloads / md5 / f"{kind}.parquet"
        if not path.exists():
            self.client.download(url, md5, path)
        return path

    @contextmanager
    def _naming(self, week: Week) -> Iterator[None]:
        try:
            yield
        except PvpError as error:
            raise PvpError(
                f"The aoestats week of {week.start_date}: {error} To go on without it, put "
                f"`skip_weeks = [{week.start_date}]` under [aoestats] in {self.game.config_path}."
            ) from None
