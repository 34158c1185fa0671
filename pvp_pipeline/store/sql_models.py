"""The SQL models in `dbt_like_sql/`: one SELECT a file, under a YAML header."""

from functools import cache
from graphlib import TopologicalSorter
from pathlib import Path

import yaml

from pvp_pipeline.settings import Options

# The steps that need no model.
COUNTING = ("matches", "encodings", "matchups")


class SqlModel(Options):
    """`step` names the pipeline step that builds it; staging models have none. `since` is the
    release that added it, if not the first."""

    name: str
    select: str
    description: str
    depends: tuple[str, ...]
    step: str | None = None
    key: tuple[str, ...] = ()
    columns: dict[str, str] = {}  # noqa: RUF012 (pydantic copies defaults)
    publish: bool = True
    view: bool = False
    since: str | None = None


def sql_folder() -> Path:
    """Inside the package when installed from a wheel; beside it in a checkout."""
    package = Path(__file__).parents[1]
    installed = package / "dbt_like_sql"
    return installed if installed.is_dir() else package.parent / "dbt_like_sql"


@cache
def sql_models() -> dict[str, SqlModel]:
    """Every model by name, each after those it depends on."""
    loader = getattr(yaml, "CSafeLoader", yaml.SafeLoader)
    models = {}
    for path in sorted(sql_folder().glob("*/*.sql")):
        header, _, select = path.read_text("utf-8").removeprefix("/*").partition("*/")
        values = {"name": path.stem, "select": select.strip(), **yaml.load(header, loader)}
        models[path.stem] = SqlModel.parse(values, str(path))
    order = TopologicalSorter({name: model.depends for name, model in models.items()})
    return {name: models[name] for name in order.static_order() if name in models}


def models_of(step: str) -> list[SqlModel]:
    return [model for model in sql_models().values() if model.step == step]


def published_models() -> list[SqlModel]:
    return [model for model in sql_models().values() if model.step and model.publish]
