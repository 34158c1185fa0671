"""The one partition set: a key such as `aoe2__162286` for each game and patch."""

import dagster as dg

from pvp_pipeline.store.game import Game
from pvp_pipeline.store.partition import Partition

NAME = "game_patch"
PARTITIONS = dg.DynamicPartitionsDefinition(name=NAME)


def register_partitions(instance: dg.DagsterInstance, game: Game) -> None:
    """Make Dagster's keys for a game match the patches it holds."""
    wanted = [partition.key for partition in Partition.of_game(game)]
    known = [k for k in instance.get_dynamic_partitions(NAME) if k.startswith(f"{game.key}__")]
    if new := [key for key in wanted if key not in known]:
        instance.add_dynamic_partitions(NAME, new)
    for key in set(known) - set(wanted):
        instance.delete_dynamic_partition(NAME, key)
