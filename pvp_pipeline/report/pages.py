"""HTML templates, with every value escaped, and the styles and scripts inlined in them."""

import json
from functools import cache
from importlib.resources import files

from jinja2 import Environment, PackageLoader, StrictUndefined
from markupsafe import Markup

_PACKAGE = "pvp_pipeline.report"


@cache
def _environment() -> Environment:
    environment = Environment(
        loader=PackageLoader(_PACKAGE),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters["thousands"] = "{:,}".format
    return environment


def render(template: str, **values: object) -> str:
    return _environment().get_template(template).render(values)


def styles(*names: str) -> Markup:
    return _inlined("styles", [f"{name}.css" for name in names])


def scripts(*names: str) -> Markup:
    """The scripts share one scope, in the order given."""
    return _inlined("scripts", [f"{name}.js" for name in names])


def _inlined(folder: str, names: list[str]) -> Markup:
    root = files(_PACKAGE) / "templates" / folder
    return Markup("\n".join((root / name).read_text("utf-8") for name in names))


def embedded(data: object) -> Markup:
    """JSON for a script element. With no `<` in it, no name can end the element."""
    text = json.dumps(data, ensure_ascii=False, allow_nan=False, separators=(",", ":"))
    return Markup(text.replace("<", "\\u003c"))
