"""Where messages go, from the environment or `alarms.toml`, and posting one there.

The address is a secret. No error repeats it, and urllib posts because urllib3 logs each path.
"""

import json
import os
import re
import threading
import urllib.request
from base64 import b64encode
from contextlib import suppress
from dataclasses import dataclass, field
from typing import Any
from urllib.error import HTTPError
from urllib.parse import unquote, urlsplit

from pvp_pipeline.alarms.message import Format
from pvp_pipeline.errors import PvpError
from pvp_pipeline.settings import Options
from pvp_pipeline.store.home import Home, read_toml
from pvp_pipeline.version import __version__

URL_VARIABLE, FORMAT_VARIABLE = "PVP_WEBHOOK_URL", "PVP_WEBHOOK_FORMAT"
FILE = "alarms.toml"
# For the whole exchange. Well inside the minute that Dagster gives a sensor.
TIMEOUT_SECONDS = 10.0

_FORMATS: dict[str, Format] = {
    "slack.com": "slack",
    "slack-gov.com": "slack",
    "discord.com": "discord",
    "discordapp.com": "discord",
}


class _Options(Options):
    webhook_url: str = ""
    webhook_format: Format | None = None


@dataclass(frozen=True)
class Webhook:
    url: str = field(repr=False)
    form: Format

    @classmethod
    def of(cls, home: Home) -> "Webhook | None":
        """None until one is configured. The environment comes before the file."""
        path = home.root / FILE
        stored = _Options.parse(read_toml(path) if path.exists() else {}, str(path))
        given = os.environ.get(URL_VARIABLE, "").strip()
        if not (url := given or stored.webhook_url.strip()):
            return None
        host = ""
        with suppress(ValueError):
            if re.fullmatch(r"https?://[!-~]+", url) and urlsplit(url).port != 0:
                host = urlsplit(url).hostname or ""
        if not host:
            origin = URL_VARIABLE if given else f"{path}: webhook_url"
            raise PvpError(f"{origin} must be an address that starts with https:// or http://.")
        named = {"webhook_format": os.environ.get(FORMAT_VARIABLE) or stored.webhook_format}
        form = _Options.parse(named, FORMAT_VARIABLE).webhook_format
        return cls(url, form or _FORMATS.get(".".join(host.split(".")[-2:]), "json"))

    def post(self, body: dict[str, Any]) -> None:
        """Raises `PvpError` unless the server accepts it in time."""
        faults: list[str | None] = []
        # A socket's timeout bounds neither looking up the host nor an answer that drips.
        thread = threading.Thread(target=lambda: faults.append(self._fault(body)), daemon=True)
        thread.start()
        thread.join(TIMEOUT_SECONDS)
        if fault := faults[0] if faults else f"did not answer in {TIMEOUT_SECONDS:g} seconds":
            raise PvpError(f"The webhook {fault}.")

    def _fault(self, body: dict[str, Any]) -> str | None:
        try:
            opener = urllib.request.build_opener(_NoRedirects)
            # Longer than the wait above, so that silence is always reported in the same words.
            opener.open(self._request(body), timeout=2 * TIMEOUT_SECONDS).close()
        except HTTPError as error:
            error.close()
            return f"answered HTTP {error.code}"
        except Exception as error:
            return f"could not be reached ({type(getattr(error, 'reason', error)).__name__})"
        return None

    def _request(self, body: dict[str, Any]) -> urllib.request.Request:
        parts = urlsplit(self.url)
        user, _, host = parts.netloc.rpartition("@")
        headers = {"Content-Type": "application/json", "User-Agent": f"pvp-pipeline/{__version__}"}
        if user:
            headers["Authorization"] = f"Basic {b64encode(unquote(user).encode()).decode()}"
        # Without this, Discord answers that all is well before it has saved the message.
        wait = ["wait=true"] * (self.form == "discord" and "wait=" not in parts.query)
        parts = parts._replace(netloc=host, query="&".join(filter(None, [parts.query, *wait])))
        return urllib.request.Request(parts.geturl(), json.dumps(body).encode(), headers)


class _NoRedirects(urllib.request.HTTPRedirectHandler):
    """A redirected POST becomes a GET with no body, which would pass for a delivery."""

    def redirect_request(self, *arguments: Any, **options: Any) -> None:
        return None
