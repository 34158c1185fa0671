"""What a source is, and what passes between it and the rest of the pipeline."""

from collections.abc import Callable, Collection, Mapping, Sequence
from contextlib import AbstractContextManager
from dataclasses import dataclass, field
from datetime import date
from pathlib import Path
from typing import Any, Protocol

from pvp_pipeline.game_config import GameConfig, SourceOptions
from pvp_pipeline.sources.http import HttpClient
from pvp_pipeline.store.database import Database
from pvp_pipeline.store.game import Game
from pvp_pipeline.store.home import Home
from pvp_pipeline.store.records import Batch


@dataclass(frozen=True)
class Request:
    """One batch of raw files to read. `origin` names it in messages.

    `known_names` are the elements, contexts and patches that the game's other batches hold.
    If `lenient`, unusable rows are left out however many they are, and the caller judges.
    """

    db: Database
    files: list[Path]
    origin: str
    batch_id: str
    config: GameConfig
    scratch: Path
    options: Mapping[str, str] = field(default_factory=dict)
    known_names: Mapping[str, list[str]] = field(default_factory=dict)
    lenient: bool = False


@dataclass(frozen=True)
class Reading:
    """What a source knows about its rows. `notices` and `credit` appear in the reports.

    `left_out_file` lists unusable rows for the user, and is kept with the staged rows.
    `remainders` are picks that stand for whatever was not classified, which no patch can change.
    """

    sided: bool = True
    synthetic: bool = False
    credit: str = ""
    notices: tuple[str, ...] = ()
    left_out_file: Path | None = None
    remainders: tuple[str, ...] = ()


@dataclass(frozen=True)
class Incoming:
    """Files to keep as one batch, which replaces any batch with the same `id`.

    They are stored under `safe_name` of their own names, so those must differ. Unless it
    `may_repeat`, a batch with exactly the games of another is passed over.
    """

    id: str
    source: str
    origin: str
    files: Sequence[Path]
    options: Mapping[str, str] = field(default_factory=dict)
    may_repeat: bool = True


@dataclass(frozen=True)
class Delivery:
    """What a fetch or an import brings. `config`, where given, becomes the game's.

    `failures` say what could not be brought with it. `offered` lists the patches in the source's
    archive, where that has become known.
    """

    incoming: Sequence[Incoming] = ()
    config: GameConfig | None = None
    failures: Sequence[str] = ()
    offered: Sequence[str] | None = None


@dataclass(frozen=True)
class Wanted:
    """Which patches to fetch from a source with an archive. By default, the latest."""

    patches: Sequence[str] = ()
    everything: bool = False


@dataclass(frozen=True)
class Feed:
    """How a source is fetched. Its client is the Dagster resource with the key `resource`.

    `fetch` is a context manager, since its files must last until they are stored. `turning_on`
    takes the patch and the permission that `pvp enable` was given.
    """

    resource: str
    client: type[HttpClient]
    fetch: Callable[[Game, Any, Wanted], AbstractContextManager[Delivery]]
    has_archive: bool = False
    turning_on: Callable[[GameConfig, str | None, bool], GameConfig] | None = None


class Store(Protocol):
    """`ingest`, which a source cannot import, since it imports the sources."""

    def __call__(
        self,
        game: Game,
        incoming: Sequence[Incoming] = (),
        *,
        config: GameConfig | None = None,
        remove: Collection[str] = (),
    ) -> Game: ...


@dataclass(frozen=True)
class Watch:
    """How a source that any game may have is kept up with. `catch_up` stores what it can before
    it raises for the rest."""

    is_on: Callable[[Game], bool]
    catch_up: Callable[[Game, Store], None]


@dataclass(frozen=True)
class Flags:
    """The options of `pvp import` that only some sources take."""

    patch: str | None = None
    calendar: Path | None = None
    archetypes: Path | None = None
    player: str | None = None
    replace: bool | None = None


@dataclass(frozen=True)
class Import:
    """Files that a user saved from a source. `config` is what the game's is about to be."""

    game: Game
    config: GameConfig
    files: Sequence[Path]
    flags: Flags
    scratch: Path


@dataclass(frozen=True)
class Source:
    """`name` is what its batches record, and `model` its staging SQL.

    `read` defines the relation `source_rows`. That needs `patch`, `picks_a` and `picks_b` (lists
    of names), `wins_a` and `wins_b`. It may have `draws`, `context` (a list), `match_id`,
    `group_id`, `skill_a`, `skill_b`, `bracket`, `played_at`, `bans` (a list, of both sides),
    `left_out` (why a row does not count) and `copies` (rows it stands for). `players_a` and
    `roles_a`, and those of side B, are lists of text in the order of the picks; one player may
    stand for a whole side, and a blank is unknown. Games with players are not merged, and unless
    `played_at` says it all, `row_position` numbers them from the earliest.

    `settings` gives the part of the configuration that `read` uses for a batch id; when that
    changes, rows are read again. `options` are its tables in `game.toml`.

    A built-in source has a `game`, which starts with its `calendar`, and a `feed`. `saved` serves
    `pvp import`, which then takes these `flags`. `gaps` says in sentences, by patch, what a game's
    batches lack. `samples` makes games in a scratch folder, by name. A source with a `watch` is
    read by every refresh, and its batches grow in place.
    """

    name: str
    model: str
    read: Callable[[Request], Reading]
    settings: Callable[[GameConfig, str], object]
    options: tuple[type[SourceOptions], ...] = ()
    game: str | None = None
    calendar: Mapping[str, date] = field(default_factory=dict)
    feed: Feed | None = None
    saved: Callable[[Import], Delivery] | None = None
    flags: tuple[str, ...] = ()
    gaps: Callable[[Game, Sequence[Batch]], dict[str, tuple[str, ...]]] | None = None
    samples: Callable[[Home, Path], dict[str, Delivery]] | None = None
    watch: Watch | None = None

    def config_of(self, game: Game, name: str | None = None) -> GameConfig:
        """The game's configuration, or the one it starts with."""
        if game.exists:
            return game.config
        return GameConfig(name=name or game.key, calendar=dict(self.calendar))
