"""Bring a home folder's alarms up to date, send the new ones, and show them on the index."""

from contextlib import suppress

from pvp_pipeline.alarms import failures
from pvp_pipeline.alarms.breaches import update_breaches
from pvp_pipeline.alarms.delivery import deliver
from pvp_pipeline.alarms.figures import Figures, read_figures
from pvp_pipeline.alarms.judgement import Judgement
from pvp_pipeline.alarms.ledger import Ledger, Watch, editing
from pvp_pipeline.alarms.rules import Rules
from pvp_pipeline.alarms.stalls import update_stall
from pvp_pipeline.errors import PvpError
from pvp_pipeline.report.index import shows, write_index
from pvp_pipeline.report.names import DisplayNames, load_names
from pvp_pipeline.sources.fetching import feed_of
from pvp_pipeline.sources.registry import sources_of, watched_by
from pvp_pipeline.store.game import Game
from pvp_pipeline.store.home import Home
from pvp_pipeline.store.names import fingerprint, natural_order
from pvp_pipeline.store.partition import Partition
from pvp_pipeline.store.warehouse import released, reseal_index

# By source: a weekend's silence for daily data, and a missed dump for weekly. The others are
# datasets that were published once.
_STALLED_DAYS = {"followed": 3, "hsreplay": 3, "aoestats": 14}


def rules_of(game: Game) -> Rules:
    return Rules.of(game.config, str(game.config_path))


def judged(partition: Partition, figures: Figures | None = None) -> Judgement:
    # Imported here so that a refresh with nothing to judge is spared scipy.
    from pvp_pipeline.alarms.judging import judge

    names = DisplayNames()
    # The report warns of a file of names that cannot be read.
    with suppress(PvpError):
        names = load_names(partition.game.display_names_path)
    rules = rules_of(partition.game)
    figures = figures or read_figures(partition, rules)
    return judge(figures, rules, names, repeated=is_growing(partition))


def is_growing(partition: Partition) -> bool:
    """Whether the rules will judge the patch again and again: a live source feeds it, or it is
    watched. Being small makes a patch watched only where patches come in pieces, since a playtest
    is small and whole."""
    game = partition.game
    if partition.patch == game.patches[-1] and _STALLED_DAYS.keys() & _feeds(game):
        return True
    return partition.watched and not {partition.patch, *game.patches[-2:]}.isdisjoint(
        game.catalog.grown
    )


def _feeds(game: Game) -> list[str]:
    """The sources that the game fetches from or follows."""
    fetched = [source for source in sources_of(game) if source.feed and feed_of(game)]
    return [source.name for source in (*fetched, *watched_by(game))]


def stalled_days(game: Game) -> float | None:
    """How long the game may go without new matches; None if for ever."""
    fed = _feeds(game)
    if (days := rules_of(game).stalled_days) == "auto":
        return min((_STALLED_DAYS[name] for name in fed if name in _STALLED_DAYS), default=None)
    return days if days and fed else None


def review(home: Home, *, patiently: bool = False) -> list[Partition]:
    """Returns the patches that were judged anew. A caller that comes often does it `patiently`:
    it leaves a failing webhook alone for a while, and an index that is being written to its next
    call."""
    games, anew = Game.all(home), []
    with editing(home) as ledger:
        for key in ledger.watches.keys() - {failures.HOME, *(game.key for game in games)}:
            del ledger.watches[key]
        failures.update_home(ledger.watch(failures.HOME), home)
        for game in games:
            anew += _review_game(ledger.watch(game.key), game)
    deliver(home, patiently=patiently)
    if not shows(home.reports, Ledger.of(home).standing()):
        if patiently:
            with home.lock_if_free("publish") as free:
                if free:
                    _rewrite_index(home)
        else:
            with home.lock("publish"):
                _rewrite_index(home)
    return anew


def _review_game(watch: Watch, game: Game) -> list[Partition]:
    """What cannot be read keeps its alarms as they are. The game's refresh reports the fault."""
    failures.update_fetch(watch, game)
    with suppress(PvpError):
        failures.update_runs(watch, game)
    with suppress(PvpError):
        watch.name = game.config.name
        update_stall(watch, game, stalled_days(game))
        return _review_breaches(watch, game)
    return []


def _review_breaches(watch: Watch, game: Game) -> list[Partition]:
    """Only the latest patch can raise an alarm. The rest are history."""
    if not game.patches:
        update_breaches(watch, Judgement(), "", too_small=False)
        watch.judged = ""
        return []
    latest = Partition.chosen(game, None)
    if _is_history(watch, latest):
        return []
    rules = rules_of(game)
    inputs = fingerprint(
        latest.key, latest.report_fingerprint, rules.model_dump(), is_growing(latest)
    )
    if inputs == watch.judged or latest.outstanding()[0]:
        return []
    figures = read_figures(latest, rules)
    update_breaches(watch, judged(latest, figures), latest.patch, too_small=figures.too_small)
    watch.judged = inputs
    return [latest]


def _is_history(watch: Watch, latest: Partition) -> bool:
    """Whether the newest patch held may be an old one, backfilled before any refresh has brought
    in the source's own latest."""
    feed = feed_of(latest.game)
    if feed is None or not feed.has_archive:
        return False
    if watch.fetched is None or (failures.FETCH in watch.failures and latest.stale):
        return True
    return any(
        natural_order(patch) > natural_order(latest.patch) for patch in latest.game.unfetched
    )


def _rewrite_index(home: Home) -> None:
    folders = []
    for game in Game.all(home):
        with suppress(PvpError):
            folders += [each.partition.report_folder for each in released([game])]
    write_index(home.reports, folders, Ledger.of(home).standing())
    reseal_index(home)
