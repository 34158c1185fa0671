"""The one partition set, with a key such as `aoe2__162286` for each game and patch, and the
asset through which a change in a patch's data shows as stale."""

import dagster as dg

from pvp_pipeline.sources.registry import SOURCES
from pvp_pipeline.store.game import Game
from pvp_pipeline.store.names import natural_order
from pvp_pipeline.store.partition import Partition

NAME = "game_patch"
PARTITIONS = dg.DynamicPartitionsDefinition(name=NAME)
VERSION_TAG = "dagster/data_version"

# Were the sources directly upstream, one new file would mark every patch of every game as stale.
HELD_PATCHES = dg.AssetSpec(
    "held_patches",
    deps=[source.model for source in SOURCES.values()],
    partitions_def=PARTITIONS,
    group_name="sources",
    description="Each patch's data. A source logs an event here for every patch that it changes.",
)


def register_partitions(instance: dg.DagsterInstance, game: Game) -> None:
    """Make Dagster's keys for a game match the patches it holds or could fetch."""
    patches = game.patches
    if unfetched := game.unfetched:
        patches = sorted([*unfetched, *patches], key=natural_order)
    wanted = [Partition(game, patch).key for patch in patches]
    known = [k for k in instance.get_dynamic_partitions(NAME) if k.startswith(f"{game.key}__")]
    if new := [key for key in wanted if key not in known]:
        instance.add_dynamic_partitions(NAME, new)
    for key in set(known) - set(wanted):
        instance.delete_dynamic_partition(NAME, key)


def log_changed_data(instance: dg.DagsterInstance, partition: Partition) -> None:
    """Nothing is logged for data that already have their models, which would then look stale."""
    if partition.outstanding()[0] != "everything":
        return
    key, tags = HELD_PATCHES.key, {VERSION_TAG: partition.data_fingerprint}
    latest = dg.AssetRecordsFilter(key, asset_partitions=[partition.key])
    for record in instance.fetch_materializations(latest, limit=1).records:
        if record.asset_materialization and record.asset_materialization.tags == tags:
            return
    games = sum(batch.staged.patches[partition.patch].games for batch in partition.batches)
    metadata = {"files": len(partition.batches), "games": games}
    # Dagster reads an external asset's version from the first, and its status from the second.
    for event in (dg.AssetObservation, dg.AssetMaterialization):
        instance.report_runless_asset_event(
            event(key, partition=partition.key, metadata=metadata, tags=tags)
        )


def announce(instance: dg.DagsterInstance, game: Game) -> None:
    """Tell Dagster which patches a game has, and which of them have changed."""
    register_partitions(instance, game)
    for partition in Partition.of_game(game):
        log_changed_data(instance, partition)
