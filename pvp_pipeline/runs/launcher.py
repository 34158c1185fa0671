"""Run the Dagster jobs in this process, on the instance that the UI shows."""

import logging
from collections.abc import Iterator, Mapping, Sequence
from contextlib import ExitStack, contextmanager, suppress
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING

from pvp_pipeline.alarms.failures import note_failed_run, noting_fetch, noting_kills
from pvp_pipeline.errors import PvpError, collecting
from pvp_pipeline.progress import at
from pvp_pipeline.runs.together import build_together, worth_sharing
from pvp_pipeline.store.game import Game
from pvp_pipeline.store.home import Home
from pvp_pipeline.store.partition import Partition
from pvp_pipeline.store.warehouse import is_current, released

if TYPE_CHECKING:
    import dagster as dg

log = logging.getLogger(__name__)

_QUIET = {"loggers": {"console": {"config": {"log_level": "CRITICAL"}}}}
_SMALL_BYTES = 1_000_000


class Launcher:
    """Dagster is imported on first use, so a run with nothing to do is quick."""

    def __init__(self, home: Home) -> None:
        self.home = home

    @cached_property
    def instance(self) -> "dg.DagsterInstance":
        from pvp_pipeline.resources.instance import open_instance

        return open_instance(self.home)

    @cached_property
    def definitions(self) -> "dg.Definitions":
        from pvp_pipeline.definitions import build_definitions

        return build_definitions(self.home.root, self.home.fixed_settings)

    @property
    def most_runs(self) -> int:
        queue = self.instance.get_concurrency_config().run_queue_config
        return queue.max_concurrent_runs if queue else 1

    def run(
        self,
        job: str,
        partition_key: str | None = None,
        config: Mapping[str, object] | None = None,
        label: str | None = None,
        assets: Sequence["dg.AssetKey"] | None = None,
        after: Path | None = None,
    ) -> None:
        """Raises `PvpError` with the cause if the run fails."""
        from pvp_pipeline.assets.jobs import PUBLISH
        from pvp_pipeline.assets.runs import failure, marked_as_local
        from pvp_pipeline.resources.instance import recording

        with (
            marked_as_local(self.home, after) as tags,
            recording(self.instance),
            self._sharing(partition_key),
        ):
            result = self.definitions.resolve_job_def(job).execute_in_process(
                run_config={**_QUIET, **(config or {})},
                instance=self.instance,
                partition_key=partition_key,
                raise_on_error=False,
                tags=tags,
                asset_selection=assets,
            )
        if not result.success:
            error = failure(self.instance, result.run_id, label or partition_key or job)
            if partition_key or job == PUBLISH.name:
                note_failed_run(self.home, partition_key, str(error))
            raise error

    @contextmanager
    def _sharing(self, key: str | None) -> Iterator[None]:
        """A large patch's steps each start DuckDB afresh, which gives its memory back."""
        from pvp_pipeline.store.database import one_engine

        with ExitStack() as stack:
            with suppress(PvpError):  # the run itself will name the fault
                if key and Partition.from_key(self.home, key).staged_bytes < _SMALL_BYTES:
                    stack.enter_context(one_engine(stack.enter_context(self.home.scratch())))
            yield

    def fetch(self, game: Game, patches: Sequence[str] = (), *, everything: bool = False) -> None:
        from pvp_pipeline.assets.jobs import REFRESH_GAME
        from pvp_pipeline.assets.sources import RefreshConfig, assets_of

        log.info("Looking for new data for %s", game.key)
        config = RefreshConfig(game=game.key, patches=list(patches), all_patches=everything)
        self.run(
            REFRESH_GAME.name, None, config.run_config(), f"Fetching {game.key}", assets_of(game)
        )

    def announce(self, game: Game) -> None:
        """Log what a source asset and the sensor would have, had the files come through them."""
        from pvp_pipeline.assets.arrivals import record_arrivals
        from pvp_pipeline.assets.partitions import announce
        from pvp_pipeline.assets.settings import log_changed_settings
        from pvp_pipeline.resources.instance import recording

        with recording(self.instance):
            record_arrivals(self.instance, game)
            announce(self.instance, game)
            log_changed_settings(self.instance, self.home.settings())

    def refresh(self, games: Sequence[Game]) -> list[str]:
        """Fetch the games that are on, read edited settings, and update and publish reports.
        One game's failure does not stop the rest; returns a message for each."""
        failures: list[str] = []
        with noting_kills(self.home) as last_was_killed:
            if last_was_killed:
                self.review()
            for game in games:
                with collecting(failures):
                    failures += self.update(self._bring_in(game, failures))
        with collecting(failures):
            self.publish()
        return list(dict.fromkeys(failures))

    def _bring_in(self, game: Game, failures: list[str]) -> Game:
        from pvp_pipeline.sources.fetching import catch_up, feed_of
        from pvp_pipeline.sources.ingest import ingest
        from pvp_pipeline.sources.registry import BUILT_IN

        with noting_fetch(game, failures):
            if feed_of(game):
                with collecting(failures):
                    self.fetch(game)
            elif game.key in BUILT_IN:
                log.info("%s is not fetched; `pvp enable %s` turns it on.", game.key, game.key)
            if not feed_of(game):  # a fetch's run has done this too
                with collecting(failures):
                    catch_up(game)
            return ingest(game, thorough=True)

    def update(self, game: Game) -> list[str]:
        """Bring a game's reports up to date, oldest patch first. One failure does not stop the
        rest; returns a message for each."""
        with self.home.lock(f"runs-{game.key}"):
            game, announced = game.reopened(), False
            failed: dict[str, str] = {}
            if due := worth_sharing(game):
                failed, announced = build_together(self, due, _say_analysing), True
            failures = list(failed.values())
            for partition in Partition.of_game(game):
                work, damaged = partition.outstanding(thorough=True)
                if work is None or partition.key in failed:
                    continue
                from pvp_pipeline.assets.jobs import JOB_FOR

                for path in damaged:
                    log.warning("%s is damaged; rebuilding it from the raw data.", path)
                _say_analysing(partition)
                if not announced:
                    self.announce(game)
                    announced = True
                with collecting(failures):
                    self.run(JOB_FOR[work], partition.key)
        return failures

    def publish(self) -> None:
        """Rebuild the warehouse and the index if any report has changed, and raise alarms."""
        try:
            self._build_warehouse()
        finally:
            self.review()
        if "instance" in vars(self):  # else nothing has run, and Dagster need not be imported
            from pvp_pipeline.assets.history import tidy

            tidy(self.instance, self.home)

    def review(self) -> None:
        """Alarms that cannot be kept, as on a full disk, must not hide how the command ended."""
        from pvp_pipeline.stages.alarming import review

        try:
            review(self.home)
        except OSError as error:
            log.warning("Alarms could not be brought up to date: %s.", error.strerror)

    def _build_warehouse(self) -> None:
        games = Game.all(self.home)
        if not is_current(self.home, released(games), thorough=True):
            from pvp_pipeline.assets.jobs import PUBLISH
            from pvp_pipeline.assets.partitions import register_partitions

            log.info("Building the warehouse")
            for game in games:
                register_partitions(self.instance, game)
            self.run(PUBLISH.name)

    def update_and_publish(self, games: Sequence[Game]) -> None:
        """Raises at the end if anything failed, once all that could be done is done."""
        failures = [failure for game in games for failure in self.update(game)]
        with collecting(failures):
            self.publish()
        if failures:
            raise PvpError("\n".join(failures))


def _say_analysing(partition: Partition) -> None:
    patches = partition.game.patches
    done, total = patches.index(partition.patch), len(patches)
    log.info(
        "Analysing %s, patch %s (%d of %d)",
        *(partition.game.config.name, partition.patch, done + 1, total),
        extra=at(done, total),
    )
