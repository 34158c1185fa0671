"""The resource that owns every path."""

from collections.abc import Iterator
from contextlib import contextmanager

import dagster as dg

from pvp_pipeline.settings import Settings
from pvp_pipeline.store.home import Home
from pvp_pipeline.store.partition import Partition
from pvp_pipeline.store.workspace import Workspace, open_workspace


class HomeResource(dg.ConfigurableResource):
    """The home folder. `settings_json`, where given, stands in for its `settings.toml`."""

    path: str
    settings_json: str | None = None

    def open(self) -> Home:
        fixed = Settings.model_validate_json(self.settings_json) if self.settings_json else None
        return Home.open(self.path, fixed)

    def partition(self, key: str) -> Partition:
        return Partition.from_key(self.open(), key)

    @contextmanager
    def workspace(self, key: str) -> Iterator[Workspace]:
        with open_workspace(self.partition(key)) as work:
            yield work
