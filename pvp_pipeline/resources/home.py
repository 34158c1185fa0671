"""The resource that owns every path."""

import dagster as dg

from pvp_pipeline.settings import Settings
from pvp_pipeline.store.home import Home


class HomeResource(dg.ConfigurableResource):
    """The home folder. `settings_json`, where given, stands in for its `settings.toml`."""

    path: str
    settings_json: str | None = None

    def open(self) -> Home:
        fixed = Settings.model_validate_json(self.settings_json) if self.settings_json else None
        return Home.open(self.path, fixed)
