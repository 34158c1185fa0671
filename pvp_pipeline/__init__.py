"""Balance measurement for player-versus-player games. docs/interface.md lists what is public."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from pvp_pipeline.errors import PvpError
from pvp_pipeline.version import __version__

if TYPE_CHECKING:
    from pvp_pipeline.api import Balance, analyze
    from pvp_pipeline.settings import Settings

__all__ = ["Balance", "PvpError", "Settings", "__version__", "analyze"]

# Imported on first use, since the command line must start without pandas.
_LAZY = {"Balance": "api", "analyze": "api", "Settings": "settings"}


def __getattr__(name: str) -> Any:
    if name not in _LAZY:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f"{__name__}.{_LAZY[name]}"), name)
