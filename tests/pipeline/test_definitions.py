import dagster as dg

from pvp_pipeline.definitions import build_definitions
from pvp_pipeline.settings import Settings
from pvp_pipeline.sources.registry import SOURCES
from pvp_pipeline.store.sql_models import sql_models


def test_all_definitions_load_and_are_described(tmp_path):
    definitions = build_definitions(tmp_path, Settings(m=(4, 16)))
    dg.Definitions.validate_loadable(definitions)
    specs = {spec.key.to_user_string(): spec for spec in definitions.resolve_all_asset_specs()}
    assert {"counter_table_m4", "counter_table_m16", "rating_model", "evaluation"} < specs.keys()
    sources = {source.model for source in SOURCES.values()}
    assert sources | {name for name, model in sql_models().items() if model.step} < specs.keys()
    assert all(spec.description for spec in specs.values())
    whole = {name for name, spec in specs.items() if not spec.partitions_def}
    assert whole == sources | {"settings", "warehouse"}
