"""Our event log extends a private class of Dagster's, which may change."""

import sys

import dagster as dg
import pytest

from pvp_pipeline.resources import event_log
from pvp_pipeline.resources.instance import open_instance, recording
from pvp_pipeline.store.home import Home


def test_ours_fits_this_dagster(tmp_path):
    with open_instance(Home.open(tmp_path)) as instance:
        assert type(instance.event_log_storage) is event_log.EventLog


@pytest.mark.parametrize("change", ["module", "constructor", "method", "helper"])
def test_the_stock_one_takes_over_the_same_history(tmp_path, monkeypatch, change):
    @dg.asset
    def thing():
        pass

    def run():
        with open_instance(Home.open(tmp_path)) as instance, recording(instance):
            assert dg.materialize([thing], instance=instance).success
            return instance.event_log_storage, instance.fetch_materializations(thing.key, 9).records

    run()
    if change == "module":
        monkeypatch.setitem(sys.modules, event_log.__name__, None)
    elif change == "helper":
        monkeypatch.setattr(event_log, "create_engine", None)
    else:
        name = "__init__" if change == "constructor" else "_connect"
        monkeypatch.setattr(event_log.EventLog, name, lambda self: None)
    storage, records = run()
    assert type(storage).__name__ == "SqliteEventLogStorage" and len(records) == 2
