"""Find Kaggle credentials where the `kaggle` command looks, and in the same order."""

import json
import os
from contextlib import suppress
from pathlib import Path

MISSING = (
    "Kaggle does not give this dataset without an account, and Kaggle credentials were not found. "
    "Create a token at https://www.kaggle.com/settings and set KAGGLE_API_TOKEN, or set "
    "KAGGLE_USERNAME and KAGGLE_KEY. Without an account, add files you have saved with "
    "`pvp import`."
)


def saved_credentials() -> dict[str, str]:
    """As arguments for `KaggleClient`; empty where there is neither a token nor a key."""
    from kagglesdk.kaggle_env import get_access_token_from_env

    try:
        token, _ = get_access_token_from_env()
    except OSError:
        # The token was tried as a file name and is too long for one. The error would quote it.
        token = os.environ.get("KAGGLE_API_TOKEN")
    if token:
        return {"api_token": token.strip()}
    saved = _key_file()
    username = os.environ.get("KAGGLE_USERNAME") or saved.get("username")
    key = os.environ.get("KAGGLE_KEY") or saved.get("key")
    return {"username": str(username), "password": str(key)} if username and key else {}


def _key_file() -> dict[str, object]:
    usual = [
        Path("~/.kaggle"),
        Path(os.environ.get("XDG_CONFIG_HOME") or "~/.config") / "kaggle",
    ]
    chosen = os.environ.get("KAGGLE_CONFIG_DIR")
    for folder in [Path(chosen)] if chosen else usual:
        with suppress(OSError, ValueError, TypeError):
            return dict(json.loads((folder.expanduser() / "kaggle.json").read_bytes()))
    return {}
