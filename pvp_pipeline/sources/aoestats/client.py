"""The client for aoestats.io's weekly dumps."""

import logging
from datetime import date
from pathlib import Path
from typing import Annotated, Any
from urllib.parse import urlsplit

from pydantic import BaseModel, Field, TypeAdapter, ValidationError

from pvp_pipeline.errors import PvpError
from pvp_pipeline.sources.http import HttpClient, Transient, require_ok

log = logging.getLogger(__name__)


Md5 = Annotated[str, Field(pattern=r"^[0-9a-fA-F]{32}$")]


class Week(BaseModel):
    """An entry of the listing that has matches."""

    start_date: date
    matches_url: str = Field(min_length=1)
    players_url: str = Field(min_length=1)
    match_checksum: Md5
    player_checksum: Md5


class _Listing(BaseModel):
    db_dumps: list[dict[str, Any]]


class Patch(BaseModel):
    """An entry of the list of patches."""

    number: int
    release_date: str | None = None
    total_games: int | None = None


class AoestatsClient(HttpClient):
    """aoestats.io, or a mirror of it."""

    base_url: str = "https://aoestats.io"

    def weeks(self) -> list[Week]:
        """Oldest first, without the empty ones."""
        url = self.url("/api/db_dumps/")

        def attempt() -> _Listing:
            with self.get(url) as response:
                require_ok(response, "aoestats")
                try:
                    return _Listing.model_validate_json(self.body(response))
                except ValidationError:
                    raise Transient("did not send a list of weekly dumps") from None

        weeks = []
        for entry in self.retrying(url, attempt).db_dumps:
            try:
                if entry.get("num_matches") != 0:
                    weeks.append(Week.model_validate(entry))
            except ValidationError:
                start = entry.get("start_date")
                log.warning("aoestats lists the week of %s without files or checksums.", start)
        return sorted(weeks, key=lambda week: week.start_date)

    def patches(self) -> list[Patch]:
        """Empty where the list is not to be had: aoestats does not document it."""
        url = self.url("/api/patches/")

        def attempt() -> list[Patch]:
            with self.get(url) as response:
                require_ok(response, "aoestats")
                return TypeAdapter(list[Patch]).validate_json(self.body(response))

        try:
            return sorted(self.retrying(url, attempt), key=lambda patch: patch.number)
        except (PvpError, ValidationError):
            return []

    def download(self, url: str, md5: str, target: Path) -> None:
        """`target` appears only once the whole file has the checksum `md5`."""
        # Only the path is taken, so a listing cannot send the client to another host.
        address = self.url(urlsplit(url)._replace(scheme="", netloc="").geturl())

        def attempt() -> None:
            with self.get(address) as response:
                require_ok(response, "aoestats")
                self.save(response, target, md5)

        self.retrying(address, attempt)
