"""The web server for `reports/`, and the address that links to it use."""

import errno
import socket
import threading
from pathlib import Path
from urllib.parse import quote

from pvp_pipeline.errors import PvpError
from pvp_pipeline.store.atomic import write_atomically
from pvp_pipeline.store.home import Home

LOOPBACK = "127.0.0.1"
# Far enough from the UI's port that two homes on neighbouring ports do not clash.
PORT_OFFSET = 100
_USUAL = f"http://{LOOPBACK}:{3000 + PORT_OFFSET}"


def _record(home: Home) -> Path:
    return home.dagster / "reports_address"


def address(home: Home) -> str:
    """Where `pvp ui` last served this home's reports."""
    return _record(home).read_text("utf-8") if _record(home).exists() else _USUAL


def move_address(home: Home, port: int) -> bool:
    """Returns whether links made earlier may now be wrong or missing."""
    new = f"http://{LOOPBACK}:{port}"
    moved = not _record(home).exists() or address(home) != new
    write_atomically(_record(home), new)
    return moved


def link(home: Home, page: Path) -> str:
    return f"{address(home)}/{quote(page.relative_to(home.reports).as_posix())}"


def claim(port: int, purpose: str, flag: str) -> socket.socket:
    try:
        return socket.create_server((LOOPBACK, port))
    except OSError as error:
        state = "taken" if error.errno == errno.EADDRINUSE else "not allowed"
        raise PvpError(
            f"Port {port}, for {purpose}, is {state}. Choose another with {flag}."
        ) from None


def serve(reports: Path, listener: socket.socket) -> None:
    """Until the process ends. Folders are not listed, and no path or link leads outside."""
    import uvicorn
    from starlette.applications import Starlette
    from starlette.middleware.trustedhost import TrustedHostMiddleware
    from starlette.routing import Mount
    from starlette.staticfiles import StaticFiles

    files = Starlette(routes=[Mount("/", StaticFiles(directory=reports, html=True))])
    # Other host names are refused, so that a web page cannot read the reports by rebinding its own.
    app = TrustedHostMiddleware(files, [LOOPBACK, "localhost"])
    # A report is rewritten in place, so a browser must ask before it shows its copy.
    config = uvicorn.Config(
        app, lifespan="off", log_config=None, headers=[("Cache-Control", "no-cache")]
    )
    threading.Thread(target=uvicorn.Server(config).run, args=([listener],), daemon=True).start()
