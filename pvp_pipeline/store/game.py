"""One game's folder: its configuration, its raw files and their staged rows."""

from collections.abc import Mapping, Sequence
from contextlib import AbstractContextManager, suppress
from dataclasses import dataclass
from difflib import get_close_matches
from functools import cached_property
from pathlib import Path

import tomli_w

from pvp_pipeline import limits
from pvp_pipeline.errors import PvpError
from pvp_pipeline.game_config import GameConfig
from pvp_pipeline.store.atomic import write_atomically
from pvp_pipeline.store.filesystem import spelling_on_disk
from pvp_pipeline.store.home import Home, read_toml
from pvp_pipeline.store.intended import Intended, read_intended
from pvp_pipeline.store.names import natural_order, safe_name
from pvp_pipeline.store.records import Batch, Catalog, Offer

_CONFIG_HEADER = "# How this game's data is read. Edit it, then run `pvp refresh`.\n\n"
# The catalog is the one record that cannot be rebuilt from raw files, so it is kept twice.
_CATALOGS = ("catalog.json", "catalog.copy.json")
_OFFER = "offered.json"


@dataclass(frozen=True)
class Game:
    """A snapshot: the configuration and catalog are read once. `reopened` reads them anew."""

    home: Home
    key: str

    @classmethod
    def named(cls, home: Home, name: str) -> "Game":
        if not name.strip():
            raise PvpError("The game's name is empty.")
        limits.check_limit("--game", "the name's length", len(name), limits.NAME_LENGTH)
        game = cls(home, safe_name(name))
        if (other := spelling_on_disk(game.folder)) not in (None, game.key):
            raise PvpError(
                f"{name!r} differs only in case from the game {other!r}, and this disk cannot "
                "keep them apart. Spell it that way, or choose another name."
            )
        return game

    @classmethod
    def existing(cls, home: Home, name: str) -> "Game":
        game = cls.named(home, name)
        if not game.exists:
            known = [each.config.name for each in cls.all(home)]
            listed = ", ".join(get_close_matches(name, known) or known) or "none yet"
            raise PvpError(f"There is no game {name!r} in {home.root}. Games there: {listed}.")
        return game

    @classmethod
    def all(cls, home: Home) -> list["Game"]:
        return [cls(home, path.parent.name) for path in sorted(home.games.glob("*/game.toml"))]

    @property
    def folder(self) -> Path:
        return self.home.games / self.key

    @property
    def config_path(self) -> Path:
        return self.folder / "game.toml"

    @property
    def display_names_path(self) -> Path:
        return self.folder / "names.csv"

    @property
    def intended_path(self) -> Path:
        return self.folder / "changes.csv"

    @cached_property
    def intended(self) -> Intended:
        return read_intended(self.intended_path) if self.intended_path.exists() else {}

    @property
    def exists(self) -> bool:
        return self.config_path.exists()

    @cached_property
    def config(self) -> GameConfig:
        return GameConfig.parse(read_toml(self.config_path), str(self.config_path))

    @cached_property
    def catalog(self) -> Catalog:
        paths = [self.folder / name for name in _CATALOGS]
        for path in paths:
            if (catalog := Catalog.read(path)) is not None:
                if path != paths[0]:
                    catalog.write(paths[0])
                return catalog
        if any(path.exists() for path in paths):
            raise PvpError(
                f"{paths[0]} and its copy are damaged. Delete both, then add the files under "
                f"{self.folder / 'raw'} again."
            )
        return Catalog()

    @property
    def batches(self) -> tuple[Batch, ...]:
        """Oldest first."""
        return self.catalog.batches

    @cached_property
    def patches(self) -> list[str]:
        """Oldest first: by the calendar where it lists them all, else in natural order."""
        found = {patch for batch in self.batches for patch in batch.staged.patches}
        ordered, calendar = sorted(found, key=natural_order), {}
        # A slip in game.toml is reported where it matters; it must not hide the last reports.
        with suppress(PvpError):
            calendar = self.config.calendar
        return sorted(ordered, key=calendar.__getitem__) if found <= set(calendar) else ordered

    @property
    def unfetched(self) -> list[str]:
        """Patches that could be fetched: none while the game is off."""
        offer = Offer.read(self.folder / _OFFER)
        if offer is None or not self.config.fetch.enabled:
            return []
        return [patch for patch in offer.patches if patch not in self.patches]

    def raw_folder(self, batch: Batch) -> Path:
        return self.folder / "raw" / batch.raw.fingerprint

    def stored_files(self, batch_id: str, version: Mapping[str, str]) -> list[Path]:
        """The batch's raw files, if they are intact and its options include `version`."""
        for batch in self.batches:
            if batch.id == batch_id and version.items() <= batch.options.items():
                folder = self.raw_folder(batch)
                if not batch.raw.damaged(folder):
                    return [folder / name for name in batch.raw.files]
        return []

    def staged_folder(self, batch: Batch) -> Path:
        return self.folder / "staged" / batch.staged.fingerprint

    def lock(self) -> AbstractContextManager[None]:
        return self.home.lock(f"game-{self.key}")

    def reopened(self) -> "Game":
        return Game(self.home, self.key)

    def save_config(self, config: GameConfig) -> None:
        """An unchanged file is left alone, with any comments the user put in it."""
        if not self.exists or self.reopened().config != config:
            text = tomli_w.dumps(config.model_dump(exclude_defaults=True))
            write_atomically(self.config_path, _CONFIG_HEADER + text)

    def save_catalog(self, catalog: Catalog) -> None:
        for name in _CATALOGS:
            catalog.write(self.folder / name)

    def save_offered(self, patches: Sequence[str]) -> None:
        Offer(patches=tuple(patches)).write(self.folder / _OFFER)
