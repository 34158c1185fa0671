"""HTML templates, with every value escaped."""

from functools import cache

from jinja2 import Environment, PackageLoader, StrictUndefined


@cache
def _environment() -> Environment:
    loader = PackageLoader("pvp_pipeline.report")
    return Environment(loader=loader, autoescape=True, undefined=StrictUndefined)


def render(template: str, **values: object) -> str:
    return _environment().get_template(template).render(values)
