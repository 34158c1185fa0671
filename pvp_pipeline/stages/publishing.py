"""Put finished reports, the report index and the warehouse in place."""

from contextlib import suppress
from typing import Any

from pvp_pipeline.alarms.ledger import Ledger
from pvp_pipeline.errors import PvpError
from pvp_pipeline.report.index import write_index
from pvp_pipeline.report.subject import Subject
from pvp_pipeline.report.writer import write_report
from pvp_pipeline.store.atomic import replace_folder
from pvp_pipeline.store.game import Game
from pvp_pipeline.store.home import Home
from pvp_pipeline.store.partition import Partition
from pvp_pipeline.store.records import Release, Sealed
from pvp_pipeline.store.sql_models import published_models
from pvp_pipeline.store.warehouse import build_warehouse, prune, released
from pvp_pipeline.store.workspace import Workspace


def publish_report(work: Workspace) -> dict[str, Any]:
    """Write the report beside the old one and swap it in. Returns its `report.json`."""
    partition, folder = work.partition, work.scratch / "report"
    work.announce("writing the report", 0.9)
    work.use(*(model.name for model in published_models()))
    staged = [batch.staged for batch in partition.batches]
    subject = Subject(
        game=partition.game.config.name,
        patch=partition.patch,
        synthetic=any(each.synthetic for each in staged),
        stale=partition.stale,
        credits=tuple(dict.fromkeys(each.credit for each in staged if each.credit)),
        notices=(
            *_trial_notice(partition),
            *partition.gaps,
            *dict.fromkeys(n for each in staged for n in each.notices),
        ),
        history=tuple(partition.history),
        display_names=partition.game.display_names_path,
    )
    folder.mkdir()
    summary = write_report(work.db, subject, folder)
    release = Release.of(
        folder,
        partition.report_fingerprint,
        game=subject.game,
        patch=partition.patch,
        build=partition.fingerprint,
        changes=Sealed.of(partition.changes.folder, partition.report_fingerprint),
    )
    with partition.game.home.lock("publish"):
        replace_folder(folder, partition.report_folder)
        release.write(partition.folder / "release.json")
    return summary


def _trial_notice(partition: Partition) -> list[str]:
    if (trial := partition.trial) is None:
        return []
    return [
        f"This is a trial with M = {', '.join(map(str, trial.m))}, the {trial.recipe} recipe and "
        f"seed {trial.seed}. The published report follows settings.toml."
    ]


def publish_warehouse(home: Home) -> dict[str, int]:
    """Rebuild the warehouse and the report index from every released partition."""
    with home.lock("publish"):
        for game in Game.all(home):
            # A game whose files cannot be read keeps what it has, and holds up no other.
            with suppress(PvpError):
                prune(game)
        releases = released(Game.all(home))
        folders = [each.partition.report_folder for each in releases]
        write_index(home.reports, folders, Ledger.of(home).standing())
        rows = build_warehouse(home, releases)
    home.sweep()
    return rows
