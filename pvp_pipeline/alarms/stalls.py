"""Whether a feed's data have stopped."""

from datetime import UTC, datetime, timedelta

from pvp_pipeline.alarms.failures import FETCH
from pvp_pipeline.alarms.ledger import Watch, now
from pvp_pipeline.store.game import Game

STALL = "stall"


def update_stall(watch: Watch, game: Game, days: float | None) -> None:
    """`days` is how long the game may go without new matches; None where it has no feed."""
    patches = [patch for batch in game.batches for patch in batch.staged.patches.values()]
    # Games are counted, since an export that is written anew each night may hold nothing new.
    games = sum(patch.games for patch in patches)
    if watch.grew is None or games != watch.games:
        added = [datetime.fromisoformat(batch.added) for batch in game.batches]
        watch.games, watch.grew = games, max(added, default=now())
    played = [patch.last_played.replace(tzinfo=UTC) for patch in patches if patch.last_played]
    # The earlier of the two, so that one match dated in the future hides nothing.
    last = min(watch.grew, max(played, default=watch.grew))
    if days is None or now() - last <= timedelta(days=days):
        watch.stand(STALL, "stalled_feed", [])
    # Until a refresh has looked, nothing is known; and that a failing feed stalls is no news.
    elif watch.fetched and FETCH not in watch.failures:
        line = f"The feed has stalled: no new matches since {last.date()}; the limit is {days:g}"
        watch.stand(STALL, "stalled_feed", [f"{line} {'day' if days == 1 else 'days'}."])
