"""Models as safetensors: arrays as tensors, everything else as JSON in the header. No pickle."""

import json
from dataclasses import fields, is_dataclass
from functools import cache
from pathlib import Path
from typing import Any, TypeVar

import numpy as np
from pydantic import ConfigDict, TypeAdapter
from safetensors import safe_open
from safetensors.numpy import save

from pvp_pipeline.models.games.compositions import Array

T = TypeVar("T")
_TENSOR = "$tensor"


def dump_model(model: object) -> bytes:
    """Serialise a tree of dataclasses, tuples, arrays and JSON values."""
    tensors: dict[str, Array] = {}

    def flatten(value: Any, name: str) -> Any:
        if isinstance(value, np.ndarray):
            tensors[name] = np.ascontiguousarray(value)
            return {_TENSOR: name}
        if is_dataclass(value):
            return {
                f.name: flatten(getattr(value, f.name), f"{name}.{f.name}") for f in fields(value)
            }
        if isinstance(value, tuple):
            return [flatten(item, f"{name}.{index}") for index, item in enumerate(value)]
        return value

    tree = json.dumps(flatten(model, "model"))
    return save(tensors, {"model": tree})


def load_model(kind: type[T], path: Path) -> T:
    with safe_open(path, "numpy") as file:
        tree = json.loads(
            file.metadata()["model"],
            object_hook=lambda node: file.get_tensor(node[_TENSOR]) if _TENSOR in node else node,
        )
    model: T = _adapter(kind).validate_python([tree])[0]  # type: ignore[arg-type]
    return model


@cache
def _adapter(kind: type) -> TypeAdapter[Any]:
    # Wrapped in a list because pydantic takes no config for a bare dataclass.
    return TypeAdapter(list[kind], config=ConfigDict(arbitrary_types_allowed=True))  # type: ignore[valid-type]
