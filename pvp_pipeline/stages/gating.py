"""Whether a report is current enough for `pvp check` to judge it."""

from dataclasses import replace

from pvp_pipeline.alarms.failures import FETCH
from pvp_pipeline.alarms.ledger import Ledger
from pvp_pipeline.alarms.stalls import STALL, update_stall
from pvp_pipeline.errors import PvpError
from pvp_pipeline.sources.ingest import ingest, staged_by
from pvp_pipeline.stages.alarming import stalled_days
from pvp_pipeline.store.game import Game
from pvp_pipeline.store.partition import Partition
from pvp_pipeline.version import EARLIER_VERSIONS


def current(game: Game, patch: str | None) -> Partition:
    """The named patch or else the latest, if its report is of the game as it now is."""
    advice = f"Run `pvp refresh {game.key}`."
    watch = Ledger.of(game.home).watch(game.key)
    partition = Partition.chosen(game, patch)
    if not partition.outstanding()[0]:
        # An edit to game.toml shows only once the files have been read under it.
        partition = Partition.chosen(ingest(game), patch)
    else:
        partition = _built_earlier(partition) or partition
    subject = f"{game.config.name}, patch {partition.patch}, is not judged"
    if partition.outstanding(thorough=True)[0]:
        raise PvpError(f"{subject}: its report is out of date. {advice}")
    if partition.patch == partition.game.patches[-1]:
        if FETCH in watch.failures:
            raise PvpError(f"{subject}: its last refresh could not bring in new data. {advice}")
        update_stall(watch, partition.game, stalled_days(game))
        if stall := watch.alarms.get(STALL):
            raise PvpError(
                f"{subject}. {stall.lines[0]} {advice} If it is meant to rest, set "
                f"stalled_days = false under [rules] in {game.config_path}."
            )
    return partition


def _built_earlier(partition: Partition) -> Partition | None:
    """The partition as an earlier release built it, if only the code has changed since."""
    for version in EARLIER_VERSIONS:
        earlier = replace(partition, version=version)
        if not earlier.outstanding()[0] and staged_by(partition.game, version):
            return earlier
    return None
