"""The client for Kaggle datasets.

It uses `kagglesdk`, the API layer of the `kaggle` package. `import kaggle` itself signs in to
kaggle.com with no timeout, and its downloads go unchecked to their final name.
"""

import base64
import re
import zipfile
import zlib
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import Any, TypeVar

import requests

from pvp_pipeline.errors import PvpError
from pvp_pipeline.sources.archives import zip_members
from pvp_pipeline.sources.http import USER_AGENT, HttpClient, Transient, require_ok
from pvp_pipeline.sources.kaggle.credentials import MISSING, saved_credentials

T = TypeVar("T")


# The API may put its refusal in the body of a 200, and hides a private dataset behind a 404.
_REFUSALS = (200, 401, 403, 404)


class _Refused(PvpError):
    pass


class KaggleClient(HttpClient):
    """Kaggle's API. Credentials are read from where Kaggle keeps them, and are never stored."""

    base_url: str = "https://api.kaggle.com"

    def latest_version(self, dataset: str) -> int:
        from kagglesdk.datasets.types.dataset_api_service import ApiGetDatasetRequest

        request = ApiGetDatasetRequest()
        request.owner_slug, request.dataset_slug = dataset.split("/")

        def ask(api: Any) -> int:
            if not (version := api.get_dataset(request).current_version_number):
                raise Transient("did not give the dataset's version")
            return int(version)

        return self._call(dataset, ask)

    def download(self, dataset: str, version: int, target: Path) -> None:
        """`target` appears only once it is a whole zip file."""
        from kagglesdk.datasets.types.dataset_api_service import ApiDownloadDatasetRequest

        request = ApiDownloadDatasetRequest()
        request.owner_slug, request.dataset_slug = dataset.split("/")
        request.dataset_version_number = version

        def ask(api: Any) -> None:
            with api.download_dataset(request) as response:
                self.save(response, target, _offered_md5(response), partial(_whole_zip, dataset))

        self._call(dataset, ask)

    def _call(self, dataset: str, ask: Callable[[Any], T]) -> T:
        """Public datasets need no account, so credentials are sent only once Kaggle asks."""

        def attempt(signed_in: bool) -> T:
            try:
                with self._signed_in() if signed_in else self._client() as client:
                    return ask(client.datasets.dataset_api_client)
            except requests.HTTPError as error:
                response = error.response
            except (ValueError, TypeError, AttributeError):
                raise Transient("did not answer as Kaggle's API does") from None
            # Raised out here, so that what the server said is not chained to it.
            if response is not None and response.status_code not in _REFUSALS:
                require_ok(response, "Kaggle")
            status = f" (HTTP {response.status_code})" if response is not None else ""
            raise _Refused(
                f"Kaggle refused {dataset}{status}. Check your credentials, and that your account "
                "can see the dataset."
            )

        with suppress(_Refused):
            return self.retrying(self.base_url, partial(attempt, False))
        return self.retrying(self.base_url, partial(attempt, True))

    def _signed_in(self) -> Any:
        from kagglesdk.kaggle_creds import KaggleCredentials

        if credentials := saved_credentials():
            return self._client(**credentials)
        with self._client() as anonymous:
            if (login := KaggleCredentials.load(anonymous)) is None:
                raise PvpError(MISSING)
            return self._client(api_token=login.get_access_token())

    def _client(self, **credentials: str) -> Any:
        import kagglesdk

        environment = kagglesdk.KaggleEnv.PROD
        client = kagglesdk.KaggleClient(environment, user_agent=USER_AGENT, **credentials)
        # The SDK has no option for the address or a timeout, or to leave saved credentials alone.
        http = client.http_client()
        http._endpoint = self.base_url.rstrip("/")
        if not credentials:
            http._signed_in = False
        http._init_session()
        http._session.send = partial(http._session.send, timeout=self.timeout_seconds)
        return client


def _offered_md5(response: requests.Response) -> str | None:
    """Kaggle's downloads come from Google's storage, which may give one."""
    offered = re.search(r"md5=([A-Za-z0-9+/]{22}==)", response.headers.get("x-goog-hash", ""))
    return base64.b64decode(offered[1]).hex() if offered else None


def _whole_zip(dataset: str, path: Path) -> None:
    try:
        with zipfile.ZipFile(path) as archive:
            zip_members(path, dataset)
            whole = archive.testzip() is None
    except (zipfile.BadZipFile, zlib.error, EOFError):
        whole = False
    if not whole:
        raise Transient("sent a damaged zip file")
