"""The settings as an asset, so that a change in them shows as stale with no reload."""

from typing import Any

import dagster as dg

from pvp_pipeline.assets.partitions import VERSION_TAG
from pvp_pipeline.resources.home import HomeResource
from pvp_pipeline.settings import Settings
from pvp_pipeline.store.names import fingerprint


def _described(values: Settings) -> tuple[str, dict[str, Any]]:
    plain = values.model_dump(mode="json")
    return fingerprint(plain), {"values": dg.MetadataValue.json(plain)}


@dg.asset(group_name="models")
def settings(home: HomeResource) -> dg.MaterializeResult:
    """What `settings.toml` says, checked. The sensor and the commands log any change in it."""
    version, metadata = _described(home.open().settings())
    return dg.MaterializeResult(metadata=metadata, data_version=dg.DataVersion(version))


def log_changed_settings(instance: dg.DagsterInstance, values: Settings) -> None:
    version, metadata = _described(values)
    event = instance.get_latest_materialization_event(settings.key)
    logged = event and event.asset_materialization and event.asset_materialization.tags
    if (logged or {}).get(VERSION_TAG) != version:
        instance.report_runless_asset_event(
            dg.AssetMaterialization(settings.key, metadata=metadata, tags={VERSION_TAG: version})
        )
