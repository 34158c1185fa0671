"""Why a pick's practised edge may be too low. A report or alarm that calls it weak says so."""

from pvp_pipeline.store.database import Database


def seldom_practised(db: Database) -> dict[str, int]:
    """Each pick with fewer practised games than `min_games`, and how many it has."""
    query = """
        SELECT element, mastery_curves.games FROM mastery_curves
        JOIN patches ON earlier_games = practised_games WHERE mastery_curves.games < min_games"""
    return dict(db.sql(query).fetchall())


def caveats(db: Database) -> dict[str, str]:
    """For each pick whose mastery is measured, the clause that follows a low edge."""
    seldom = seldom_practised(db)
    rows = db.sql("SELECT element, being_learnt FROM pick_mastery").fetchall()
    return {element: caveat(learning, seldom.get(element)) for element, learning in rows}


def caveat(being_learnt: bool, few_games: int | None) -> str:
    """A clause to follow an edge, or nothing. `few_games` is None where enough were practised."""
    clause = ", but still being learnt" * being_learnt
    if few_games is None:
        return clause
    games = f"only {few_games:,} practised game{'s' * (few_games != 1)}"
    return f"{clause}, with {games if few_games else 'no practised games'}"
