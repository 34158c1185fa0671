"""What a mistyped key or table of a TOML file was probably meant to be."""

from collections.abc import Mapping, Sequence
from difflib import get_close_matches
from typing import Any, get_args, get_origin

from pydantic import BaseModel

# Each key, with those inside it if it is a table.
Keys = Mapping[str, "Keys"]


def keys_at(kind: Any, place: Sequence[str | int] = ()) -> dict[str, Keys]:
    """The keys that a model allows at a place such as `("file_columns", "3f2a")`."""
    if isinstance(kind, type) and not get_origin(kind) and issubclass(kind, BaseModel):
        fields = {f.alias or name: f.annotation for name, f in kind.model_fields.items()}
        if place:
            return keys_at(fields.get(str(place[0])), place[1:])
        return {name: keys_at(inner) for name, inner in fields.items()}
    if get_origin(kind) in (dict, list, tuple):
        if not place:
            return {}
        place = place[1:]
    return next(filter(None, (keys_at(inner, place) for inner in get_args(kind))), {})


def unknown_key(key: str, known: Keys) -> str:
    plain = key.lower().replace("-", "_")
    tables = [f"[{table}]" for table, inner in known.items() if plain in inner]
    if tables and plain not in known:
        return f"no such key here; it belongs under {' or '.join(tables)}"
    if near := get_close_matches(plain, list(known), n=1):
        return f"no such key; did you mean {near[0]}?"
    return f"no such key; there are {', '.join(known)}"
