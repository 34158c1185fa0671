"""Train each model from stored tables, and store it.

A step first makes any model that it needs and lacks, so one asset can run alone under new settings.
"""

from collections.abc import Callable
from functools import partial
from typing import TypeVar

from pvp_pipeline.findings.fitted import Fitted
from pvp_pipeline.findings.tables import findings
from pvp_pipeline.models.counters.search import CounterSearch
from pvp_pipeline.models.counters.table import CounterTable
from pvp_pipeline.models.counters.training import CounterTrainer, SupportedModel
from pvp_pipeline.models.games.patch import Patch
from pvp_pipeline.models.players.adjustment import Adjustment
from pvp_pipeline.models.rating.model import Rating
from pvp_pipeline.models.rating.training import train_players, train_rating
from pvp_pipeline.store.sql_models import COUNTING, models_of
from pvp_pipeline.store.stored_models import PICKS, PLAYERS, RATING, SEARCH, SUPPORTED, table_name
from pvp_pipeline.store.workspace import Workspace

T = TypeVar("T")


def _stored(work: Workspace, kind: type[T], name: str, learn: Callable[[Workspace], T]) -> T:
    return work.load(kind, name) if work.partition.build.model(name).exists() else learn(work)


def learn_rating(work: Workspace) -> Rating:
    work.announce("fitting the rating", 0.1)
    compositions, settings = work.compositions(), work.partition.settings
    if players := train_players(compositions, work.seated(), settings):
        work.save(PLAYERS, players)
    rating = train_rating(compositions, work.matchups(), settings, players)
    work.save(RATING, rating)
    return rating


def _players(work: Workspace) -> Adjustment | None:
    return work.load(Adjustment, PLAYERS) if work.partition.build.model(PLAYERS).exists() else None


def _trainer(work: Workspace) -> CounterTrainer:
    rating = _stored(work, Rating, RATING, learn_rating)
    matchups = players.matchups if (players := _players(work)) else work.matchups()
    return CounterTrainer(work.compositions(), matchups, rating, work.partition.settings)


def learn_search(work: Workspace) -> CounterSearch:
    work.announce("testing counter tables on held-out games", 0.4)
    search = _trainer(work).search()
    work.save(SEARCH, search)
    return search


def learn_table(work: Workspace, m: int) -> CounterTable:
    work.announce(f"fitting the counter table at M = {m}", 0.5)
    table = _trainer(work).table(m, _stored(work, CounterSearch, SEARCH, learn_search))
    work.save(table_name(m), table)
    return table


def learn_supported(work: Workspace) -> SupportedModel:
    supported = _trainer(work).supported(_stored(work, CounterSearch, SEARCH, learn_search))
    work.save(SUPPORTED, supported)
    return supported


def measure(work: Workspace) -> dict[str, int]:
    """Work out every finding, build the marts from them, and seal the build. Returns their rows."""
    work.announce("measuring balance", 0.6)
    settings = work.partition.settings
    rating = _stored(work, Rating, RATING, learn_rating)
    fitted = Fitted(
        Patch(work.compositions(), work.matchups(), work.seated(), work.partition.remainders),
        _players(work),
        rating,
        _stored(work, CounterSearch, SEARCH, learn_search),
        tuple(
            _stored(work, CounterTable, table_name(m), partial(learn_table, m=m))
            for m in settings.m
        ),
        _stored(work, SupportedModel, SUPPORTED, learn_supported),
        settings,
    )
    # The seal must cover every counted table, also where their own assets did not run.
    work.use(*(model.name for step in COUNTING for model in models_of(step)))
    work.save(PICKS, fitted.pick_model.extras)
    frames = findings(fitted)
    del fitted  # DuckDB needs the room
    rows = work.run_sql("findings", frames)
    work.partition.mark_measured()
    return rows
