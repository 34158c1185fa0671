"""What the clients share: timeouts, bounded retries, and downloads that are checked."""

import hashlib
import logging
import time
from collections.abc import Callable, Iterator
from contextlib import suppress
from pathlib import Path
from typing import Self, TypeVar
from urllib.parse import urlsplit

import requests
import urllib3
from pydantic import BaseModel

from pvp_pipeline import limits
from pvp_pipeline.errors import PvpError
from pvp_pipeline.game_config import Fetch
from pvp_pipeline.store.atomic import replacing
from pvp_pipeline.version import __version__

log = logging.getLogger(__name__)

T = TypeVar("T")

USER_AGENT = f"pvp-pipeline/{__version__} (game balance reports)"

_PASSING_STATUSES = {408, 429, 500, 502, 503, 504}
_LONGEST_WAIT_SECONDS = 600
_SLOWEST_BYTES_PER_SECOND = 1000
_LARGEST_BODY_BYTES = 2**26


class Transient(Exception):
    """A fault that another try may not have."""

    def __init__(self, cause: str, retry_after_seconds: float = 0) -> None:
        super().__init__(cause)
        self.retry_after_seconds = retry_after_seconds


class HttpClient(BaseModel):
    """`timeout_seconds` bounds each silence. Waits double from `backoff_seconds`."""

    base_url: str = ""
    timeout_seconds: float = 60.0
    retries: int = 4
    backoff_seconds: float = 2.0

    def configured_by(self, fetch: Fetch) -> Self:
        """This client, with what a game's `[fetch]` table sets."""
        overrides = fetch.model_dump(exclude={"enabled"}, exclude_none=True)
        return type(self)(**self.model_dump() | overrides)

    def url(self, path: str) -> str:
        return f"{self.base_url.rstrip('/')}/{path.lstrip('/')}"

    def get(
        self, url: str, query: dict[str, str] | None = None, cookie: str | None = None
    ) -> requests.Response:
        headers = {"User-Agent": USER_AGENT} | ({"Cookie": cookie} if cookie else {})
        return requests.get(url, query, headers=headers, timeout=self.timeout_seconds, stream=True)

    def retrying(self, url: str, attempt: Callable[[], T]) -> T:
        """urllib3's own retries end with the headers; these also cover the body and its checksum.

        Libraries' messages can quote headers and signed links, so none is repeated or chained.
        """
        parts = urlsplit(url)
        place = parts.netloc.rpartition("@")[2] + parts.path
        for tries in range(1, self.retries + 2):
            wait = self.backoff_seconds * 2 ** (tries - 1)
            try:
                return attempt()
            except Transient as fault:
                cause, wait = str(fault), max(wait, fault.retry_after_seconds)
                if fault.retry_after_seconds > _LONGEST_WAIT_SECONDS:
                    cause += f" and asked for a wait of {fault.retry_after_seconds:,.0f} seconds"
                    break
            except (requests.Timeout, urllib3.exceptions.ReadTimeoutError):
                cause = f"was silent for {self.timeout_seconds:g} seconds"
            except urllib3.exceptions.ProtocolError:
                cause = "sent only part of its answer"
            except (requests.RequestException, urllib3.exceptions.HTTPError) as error:
                cause = f"could not be reached ({type(error).__name__})"
            if tries <= self.retries:
                log.info("%s %s; trying again.", place, cause)
                time.sleep(min(wait, _LONGEST_WAIT_SECONDS))
        raise PvpError(f"{place} {cause} ({tries} {'try' if tries == 1 else 'tries'}).")

    def body(self, response: requests.Response) -> bytes:
        return b"".join(self._chunks(response, _LARGEST_BODY_BYTES))

    def save(
        self,
        response: requests.Response,
        target: Path,
        md5: str | None,
        verify: Callable[[Path], None] | None = None,
    ) -> None:
        """Write the body beside `target`, and rename it only once it has passed its checks."""
        digest = hashlib.md5(usedforsecurity=False)
        with replacing(target) as temporary:
            with temporary.open("wb") as file:
                for chunk in self._chunks(response, limits.UNPACKED_BYTES):
                    digest.update(chunk)
                    file.write(chunk)
            if md5 is not None and digest.hexdigest() != md5.lower():
                raise Transient("sent a file with the wrong MD5 checksum")
            if verify is not None:
                verify(temporary)

    def _chunks(self, response: requests.Response, most_bytes: int) -> Iterator[bytes]:
        started, size = time.monotonic(), 0
        # `read1` returns what has come, so a server that drips bytes cannot hold a read open.
        while chunk := response.raw.read1(2**20, decode_content=True):
            size += len(chunk)
            limits.check_limit("The server's answer", "its size in bytes", size, most_bytes)
            if time.monotonic() - started > self.timeout_seconds + size / _SLOWEST_BYTES_PER_SECOND:
                raise Transient("answered too slowly")
            yield chunk


def require_ok(response: requests.Response, service: str) -> None:
    status = f"HTTP {response.status_code}"
    if response.status_code in _PASSING_STATUSES:
        raise Transient(f"answered {status}", retry_after(response))
    if response.status_code != 200:
        raise PvpError(f"{service} answered {status} for {urlsplit(response.url).path}.")


def retry_after(response: requests.Response) -> float:
    with suppress(urllib3.exceptions.InvalidHeader):
        return urllib3.Retry().parse_retry_after(response.headers.get("Retry-After", "0"))
    return 0
