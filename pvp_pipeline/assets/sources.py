"""One asset per source in the registry. Each fetches, stages and registers patches."""

from collections.abc import Iterator

import dagster as dg
from pydantic import Field

from pvp_pipeline.assets.arrivals import arrived, take_arrivals
from pvp_pipeline.assets.partitions import announce
from pvp_pipeline.assets.sql import description
from pvp_pipeline.errors import PvpError, collecting
from pvp_pipeline.resources.clients import CLIENT_KEYS, clients_of
from pvp_pipeline.sources.base import Source, Wanted
from pvp_pipeline.sources.built_in import existing, own_game, turn_off, turn_on
from pvp_pipeline.sources.registry import BUILT_IN, SOURCES, games_of, sources_of
from pvp_pipeline.stages.sourcing import add_samples, fetching, refresh
from pvp_pipeline.store.game import Game
from pvp_pipeline.store.home import Home
from pvp_pipeline.store.partition import Partition
from pvp_pipeline.store.sql_models import sql_models

OP = "discover"


class RefreshConfig(dg.Config):
    game: str | None = Field(
        default=None, description="Only this game. By default, those of the chosen sources."
    )
    patches: list[str] = Field(
        default=[], description="aoe2: fetch these in place of the latest patches."
    )
    all_patches: bool = Field(
        default=False, description="aoe2: fetch the whole archive, several GB."
    )
    enable: bool | None = Field(
        default=None, description="Turn the built-in game's fetching on or off, from now on."
    )
    base_url: str | None = Field(
        default=None, description="Turn it on, with a mirror in place of the service."
    )
    patch: str | None = Field(default=None, description="hearthstone: the current patch.")
    i_have_permission: bool = Field(
        default=False, description="hearthstone: HearthSim allows you to fetch."
    )

    def run_config(self) -> dict[str, object]:
        return {"ops": {OP: {"config": self.model_dump(exclude_none=True)}}}


def _spec(source: Source) -> dg.AssetSpec:
    if source.samples:
        use = "**The demo.** Materialize this alone to add synthetic games; their reports follow."
    elif source.game:
        use = (
            f"**The game `{source.game}`.** Materialize this alone to turn it on and fetch it. "
            "*Open launchpad*, under the button's arrow, has the options."
        )
    elif source.watch:
        use = "**Your folders and databases.** `pvp follow` names them; this reads what is new."
    else:
        use = "**Your own files.** `pvp analyze` adds them; this applies edits to `game.toml`."
    return dg.AssetSpec(
        source.model,
        description=f"{use}\n\n{description(sql_models()[source.model])}",
        group_name="sources",
        kinds={"duckdb", "sql"},
        skippable=True,
    )


@dg.multi_asset(
    name=OP,
    specs=[_spec(source) for source in SOURCES.values()],
    can_subset=True,
    required_resource_keys={"home", *CLIENT_KEYS},
)
def sources(
    context: dg.AssetExecutionContext, config: RefreshConfig
) -> Iterator[dg.MaterializeResult]:
    home, failures = context.resources.home.open(), list[str]()
    chosen = [s for s in SOURCES.values() if dg.AssetKey(s.model) in context.selected_asset_keys]
    _set_up(home, chosen, config)
    named = existing(home, config.game) if config.game is not None else None
    # A game can hold files of several sources, and is refreshed once.
    fine: dict[str, bool] = {}
    for source in [s for s in chosen if named is None or s in sources_of(named)]:
        games = [named] if named else games_of(home, source)
        for game in games:
            if game.key not in fine:
                fine[game.key] = _refreshed(context, config, game, failures)
        # A fetch that failed for one patch may still have brought others.
        served = [g for g in map(Game.reopened, games) if fine[g.key] or arrived(g, source)]
        if served or not games:
            metadata = take_arrivals(source, served)
            yield dg.MaterializeResult(asset_key=source.model, metadata=metadata)  # type: ignore[arg-type]
    if failures:
        raise dg.Failure("\n".join(failures))


def _set_up(home: Home, chosen: list[Source], config: RefreshConfig) -> None:
    """Choosing one source alone asks for it. Choosing all must not start every download, or put
    the demo among real games."""
    alone = len(chosen) == 1 and config.game is None
    if config.game is not None:
        chosen = [source for source in BUILT_IN.values() if source.game == config.game]
    turn_on_anyway = config.enable or config.base_url or config.patch
    if turn_on_anyway and len(chosen) != 1:
        raise PvpError(f"Turn on one game at a time: set `game` to one of {', '.join(BUILT_IN)}.")
    for source in chosen:
        if source.samples and (alone or not Game.all(home)):
            add_samples(home, source)
        elif source.game and config.enable is False:
            turn_off(home, source.game)
        elif source.game and (turn_on_anyway or (alone and not own_game(home, source).exists)):
            permitted = config.i_have_permission
            turn_on(home, source.game, config.base_url, config.patch, permitted=permitted)


def _refreshed(
    context: dg.AssetExecutionContext, config: RefreshConfig, game: Game, failures: list[str]
) -> bool:
    before = len(failures)
    with fetching(game), collecting(failures):
        with collecting(failures):
            refresh(game, clients_of(context), Wanted(config.patches, config.all_patches))
        game = game.reopened()
        announce(context.instance, game)
        for latest in Partition.of_game(game)[-1:]:
            if latest.stale:
                context.log.warning(f"The newest match of {game.key} is old: {latest.last_played}.")
    return len(failures) == before


def assets_of(game: Game) -> list[dg.AssetKey] | None:
    """The assets that a game's refresh materializes. Where that cannot be told it is all of them,
    and the run says what is wrong."""
    with collecting([]):
        return [dg.AssetKey(source.model) for source in sources_of(game)] or None
    return None
