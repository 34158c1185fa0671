"""One game and patch: where its results go, and whether they are up to date."""

from dataclasses import dataclass
from datetime import UTC, datetime, timedelta
from functools import cached_property
from pathlib import Path
from typing import Literal

from pvp_pipeline.errors import PvpError
from pvp_pipeline.settings import Settings
from pvp_pipeline.store.atomic import checksum
from pvp_pipeline.store.game import Game
from pvp_pipeline.store.home import Home
from pvp_pipeline.store.names import fingerprint, safe_name
from pvp_pipeline.store.records import Batch, Release, Sealed
from pvp_pipeline.version import __version__

# A report looks this many patches back, which keeps a long backfill linear.
HISTORY = 7
STALE_AFTER = timedelta(days=21)

# No game's folder begins with an underscore.
TRIALS = Path("_trials")

Work = Literal["everything", "report"]


@dataclass(frozen=True)
class Build:
    """A folder of results named by the fingerprint of its inputs, so old and new never mix."""

    folder: Path

    def table(self, name: str) -> Path:
        return self.folder / f"{name}.parquet"

    def model(self, name: str) -> Path:
        return self.folder / f"{name}.safetensors"


@dataclass(frozen=True)
class Partition:
    """With `trial` settings its results go in a place of their own, which nothing publishes.
    With an earlier `version` it stands for the results that that release built."""

    game: Game
    patch: str
    trial: Settings | None = None
    version: str = __version__

    @classmethod
    def of_game(cls, game: Game) -> list["Partition"]:
        return [cls(game, patch) for patch in game.patches]

    @classmethod
    def from_key(cls, home: Home, key: str, *, held: bool = True) -> "Partition":
        """Unless it must be `held`, it may be a patch that the game has yet to fetch."""
        game = Game(home, safe_name(key.partition("__")[0]))
        for patch in (*game.patches, *(() if held else game.unfetched)) if game.exists else ():
            if (partition := cls(game, patch)).key == key:
                return partition
        raise PvpError(f"No data in {home.root} belongs to the partition {key!r}.")

    @classmethod
    def chosen(cls, game: Game, patch: str | None) -> "Partition":
        """The named patch, or else the latest."""
        if not game.patches:
            raise PvpError(f"The game {game.config.name!r} holds no data.")
        if patch is not None and patch not in game.patches:
            raise PvpError(
                f"The game {game.config.name!r} has no patch {patch!r}. "
                f"It has: {', '.join(game.patches)}."
            )
        return cls(game, patch or game.patches[-1])

    @property
    def key(self) -> str:
        return f"{self.game.key}__{safe_name(self.patch)}"

    @property
    def folder(self) -> Path:
        if self.trial:
            return self.game.folder / "trials" / safe_name(self.patch) / self._trial_name
        return self.game.folder / "patches" / safe_name(self.patch)

    @property
    def report_folder(self) -> Path:
        place = Path(self.game.key, safe_name(self.patch))
        return self.game.home.reports / (TRIALS / place / self._trial_name if self.trial else place)

    @property
    def _trial_name(self) -> str:
        sizes = "_".join(map(str, self.settings.m))
        return safe_name(f"m{sizes}-{self.settings.recipe}-seed{self.settings.seed}")

    @cached_property
    def settings(self) -> Settings:
        return self.trial or self.game.home.settings()

    @cached_property
    def batches(self) -> list[Batch]:
        return [batch for batch in self.game.batches if self.patch in batch.staged.patches]

    @property
    def staged_files(self) -> list[Path]:
        name = f"{safe_name(self.patch)}.parquet"
        return [self.game.staged_folder(batch) / name for batch in self.batches]

    @property
    def staged_bytes(self) -> int:
        return sum(path.stat().st_size for path in self.staged_files if path.exists())

    @property
    def gaps(self) -> tuple[str, ...]:
        return self.game.catalog.gaps.get(self.patch, ())

    @property
    def remainders(self) -> tuple[str, ...]:
        return tuple(sorted({name for batch in self.batches for name in batch.staged.remainders}))

    @property
    def sided(self) -> bool:
        return all(batch.staged.sided for batch in self.batches)

    @property
    def data_fingerprint(self) -> str:
        staged = [batch.staged.patches[self.patch] for batch in self.batches]
        digests = [each.digest + each.order_digest for each in staged]
        return fingerprint(digests, self.sided, self.remainders)

    @cached_property
    def fingerprint(self) -> str:
        """Of everything the models depend on: data, settings and code."""
        return fingerprint(self.version, self.settings.model_dump(), self.data_fingerprint)

    @property
    def build(self) -> Build:
        return Build(self.folder / self.fingerprint)

    @property
    def measured(self) -> Sealed | None:
        """The last build that ran to the end of its measures."""
        return Sealed.read(self.folder / "measured.json")

    @property
    def release(self) -> Release | None:
        return Release.read(self.folder / "release.json")

    def measured_build(self) -> Build:
        if (measured := self.measured) is None:
            raise PvpError(f"{self.key} has no models yet. Run `pvp refresh {self.game.key}`.")
        return Build(self.folder / measured.fingerprint)

    def mark_measured(self) -> None:
        Sealed.of(self.build.folder, self.fingerprint).write(self.folder / "measured.json")

    @cached_property
    def history(self) -> list[tuple[str, Build]]:
        """The last few earlier patches that have been measured, oldest first."""
        earlier = self.game.patches[: self.game.patches.index(self.patch)][-HISTORY:]
        partitions = [Partition(self.game, patch) for patch in earlier]
        return [(p.patch, p.measured_build()) for p in partitions if p.measured is not None]

    @cached_property
    def watched(self) -> bool:
        """Whether it is being looked at again and again: it has grown, or it is the latest and has
        under half the games of the one before, so is probably just beginning."""
        catalog, patches = self.game.catalog, self.game.patches
        if self.patch in catalog.grown or patches[-1] != self.patch or len(patches) < 2:
            return self.patch in catalog.grown
        games = catalog.games()
        return 2 * games[self.patch] < games[patches[-2]]

    @property
    def last_played(self) -> datetime | None:
        """The newest match, in UTC, where the source has dates."""
        dates = [batch.staged.patches[self.patch].last_played for batch in self.batches]
        return max(filter(None, dates), default=None)

    @cached_property
    def stale(self) -> bool:
        """True for a game's latest patch when its newest match is old."""
        if self.patch != self.game.patches[-1] or self.last_played is None:
            return False
        return datetime.now(UTC) - self.last_played.replace(tzinfo=UTC) > STALE_AFTER

    @cached_property
    def report_fingerprint(self) -> str:
        """Of everything the report depends on, which includes earlier patches."""
        names = self.game.display_names_path
        return fingerprint(
            self.fingerprint,
            self.game.config.name,
            self.stale,
            [(patch, build.folder.name) for patch, build in self.history],
            [(b.staged.notices, b.staged.credit, b.staged.synthetic) for b in self.batches],
            self.gaps,
            self.watched,
            [self.game.intended.get(patch) for patch in (*dict(self.history), self.patch)],
            checksum(names) if names.exists() else None,
        )

    @property
    def changes(self) -> Build:
        """Comparisons with earlier patches. They are apart from the models, which outlive them."""
        return Build(self.folder / self.report_fingerprint)

    def outstanding(self, *, thorough: bool = False) -> tuple[Work | None, list[Path]]:
        """What must run to bring the report up to date, and any damaged files that are why."""
        measured, release = self.measured, self.release
        if measured is None or measured.fingerprint != self.fingerprint:
            return "everything", []
        if damaged := measured.damaged(self.build.folder, thorough=thorough):
            return "everything", damaged
        if release is None or release.fingerprint != self.report_fingerprint:
            return "report", []
        damaged = release.damaged(self.report_folder, thorough=thorough)
        damaged += release.changes.damaged(self.changes.folder, thorough=thorough)
        return ("report" if damaged else None), damaged
