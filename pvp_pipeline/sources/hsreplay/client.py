"""The client for HSReplay.net, for operators who have HearthSim's permission."""

import json
import os
import time

from pvp_pipeline.errors import PvpError
from pvp_pipeline.sources.hsreplay.options import HsreplayOptions
from pvp_pipeline.sources.http import HttpClient, Transient, require_ok, retry_after

_MATCHUPS = "/analytics/query/head_to_head_archetype_matchups_v2/"
_SESSION_VARIABLE = "HSREPLAY_SESSIONID"
_POLLS, _LONGEST_POLL_SECONDS = 24, 60
_CHALLENGE_SIGNS = (b"Just a moment", b"challenges.cloudflare.com")


class HsreplayClient(HttpClient):
    """HSReplay.net. A premium session, if any, comes from the environment and is never stored."""

    base_url: str = "https://hsreplay.net"
    backoff_seconds: float = 5.0

    def matchups(self, options: HsreplayOptions) -> bytes | None:
        """None where HSReplay has no data for these filters."""
        query = {
            "GameType": options.game_type,
            "LeagueRankRange": options.rank_range,
            "Region": options.region,
            "TimeRange": options.time_range,
        }
        return self._result(self.url(_MATCHUPS), query) or None

    def archetypes(self) -> bytes:
        return self._result(self.url("/api/v1/archetypes/"), {}) or b"[]"

    def _result(self, url: str, query: dict[str, str]) -> bytes:
        for _ in range(_POLLS):
            status, body, wait = self.retrying(url, lambda: self._ask(url, query))
            if status != 202:
                return body
            time.sleep(min(max(wait, self.backoff_seconds), _LONGEST_POLL_SECONDS))
        raise PvpError(
            f"HSReplay was still computing its answer after {_POLLS} requests, as it often is "
            "after a patch. Try again later."
        )

    def _ask(self, url: str, query: dict[str, str]) -> tuple[int, bytes, float]:
        session = os.environ.get(_SESSION_VARIABLE, "").strip()
        with self.get(url, query, session and f"sessionid={session}") as response:
            status, body = response.status_code, self.body(response)
        is_page = body.lstrip().startswith(b"<")
        if "cf-mitigated" in response.headers or (
            is_page and (status == 403 or any(sign in body for sign in _CHALLENGE_SIGNS))
        ):
            raise PvpError(
                "HSReplay answered with a bot challenge, which this program does not work around. "
                "Ask HearthSim for access, or add responses you may use with `pvp import hsreplay`."
            )
        if status == 403:
            raise PvpError(
                "HSReplay refused these filters (HTTP 403). Most need a premium subscription: use "
                f"the defaults under [hsreplay], or set {_SESSION_VARIABLE}."
            )
        if status == 400:
            said = body.decode(errors="replace")
            said = said.replace(session, "...") if session else said
            raise PvpError(
                f"HSReplay rejected the request (HTTP 400): {said[:200]} "
                "Check the filters under [hsreplay]."
            )
        if status not in (202, 204):
            require_ok(response, "HSReplay")
            try:
                json.loads(body)
            except ValueError:
                raise Transient("did not send JSON") from None
        return status, body, retry_after(response)
