"""Train each model from stored tables, and store it."""

from pvp_pipeline.findings.fitted import Fitted
from pvp_pipeline.findings.tables import findings
from pvp_pipeline.models.counters.search import CounterSearch
from pvp_pipeline.models.counters.table import CounterTable
from pvp_pipeline.models.counters.training import CounterTrainer, SupportedModel
from pvp_pipeline.models.rating.model import Rating
from pvp_pipeline.models.rating.training import train_rating
from pvp_pipeline.store.stored_models import RATING, SEARCH, SUPPORTED, table_name
from pvp_pipeline.store.workspace import Workspace


def learn_rating(work: Workspace) -> Rating:
    work.announce("fitting the rating")
    rating = train_rating(work.compositions(), work.matchups(), work.partition.settings)
    work.save(RATING, rating)
    return rating


def _trainer(work: Workspace) -> CounterTrainer:
    rating = work.load(Rating, RATING)
    return CounterTrainer(work.compositions(), work.matchups(), rating, work.partition.settings)


def learn_search(work: Workspace) -> CounterSearch:
    work.announce("testing counter tables on held-out games")
    search = _trainer(work).search()
    work.save(SEARCH, search)
    return search


def learn_table(work: Workspace, m: int) -> CounterTable:
    work.announce(f"fitting the counter table at M = {m}")
    table = _trainer(work).table(m, work.load(CounterSearch, SEARCH))
    work.save(table_name(m), table)
    return table


def learn_supported(work: Workspace) -> SupportedModel:
    supported = _trainer(work).supported(work.load(CounterSearch, SEARCH))
    work.save(SUPPORTED, supported)
    return supported


def measure(work: Workspace) -> dict[str, int]:
    """Work out every finding, build the marts from them, and seal the build. Returns their rows."""
    work.announce("measuring balance")
    settings = work.partition.settings
    fitted = Fitted(
        work.compositions(),
        work.matchups(),
        work.load(Rating, RATING),
        work.load(CounterSearch, SEARCH),
        tuple(work.load(CounterTable, table_name(m)) for m in settings.m),
        work.load(SupportedModel, SUPPORTED),
        settings,
    )
    rows = work.run_sql("findings", findings(fitted))
    work.partition.mark_measured()
    return rows
