"""What the report says of single picks: roles, bans and likeness, and the page's draft board."""

from dataclasses import asdict, replace

from pvp_pipeline.findings.board import TABLES, Board
from pvp_pipeline.report.names import DisplayNames
from pvp_pipeline.report.phrases import Json
from pvp_pipeline.store.database import Database, records

_MOST_BANS = 50


def add_pick_details(db: Database, summary: Json, names: DisplayNames) -> None:
    roles = records(db, "FROM pick_roles ORDER BY element, picks DESC, place")
    order = sorted({(row.pop("place"), row["role"]) for row in roles})
    inferred = {row.pop("inferred") for row in roles} == {True}
    summary["roles"] = {"names": [name for _, name in order], "inferred": inferred}
    bans = records(db, "SELECT element, ban_rate, presence, bans FROM pick_bans")
    summary["bans"] = [
        row | {"display_name": names.element(row["element"])}
        for row in bans[:_MOST_BANS]
        if row["bans"]
    ]
    picks = {row["element"]: row for row in summary["elements"]}
    for pick in picks.values():
        pick |= {"roles": [], "ban_rate": None, "presence": None, "similar": []}
    for row in roles:
        picks.get(row.pop("element"), {}).get("roles", []).append(row)
    for row in bans:
        picks.get(row["element"], {}).update(ban_rate=row["ban_rate"], presence=row["presence"])
    for element, similar in db.sql("SELECT element, similar_to FROM pick_styles").fetchall():
        picks.get(element, {}).update(similar=similar)


def pick_data(db: Database) -> Json:
    """scripts/pick.js and scripts/draft.js name these columns."""
    tables = {name: db.table(name).df() for name in TABLES}
    board = Board.of(tables, db.table("element_history").df())
    place = {name: number for number, name in enumerate(board.picks)}
    pairs: Json = {"synergy": [], "counter": [], "lane": []}
    for p in tables["pick_pairs"].itertuples():
        if p.element_a in place and p.element_b in place:
            # In ten-thousandths, which halves the text.
            figures = (
                round(1e4 * p.edge),
                round(1e4 * (p.high - p.low) / 2),
                p.games,
                int(p.clear),
                int((p.kind, p.element_a, p.element_b) in board.sure),
            )
            pairs[p.kind].append([place[p.element_a], place[p.element_b], *figures])
    whole = asdict(replace(board, pairs={}, sure=frozenset()))
    del whole["sure"]
    return {
        # Lists, since a script would put names that look like numbers first.
        "board": whole
        | {
            "picks": [
                [name, pick | {"seats": list(pick["seats"].items())}]
                for name, pick in whole["picks"].items()
            ],
            "contexts": [[name, list(own.items())] for name, own in board.contexts.items()],
            "pairs": pairs,
        },
        "pick_map": db.sql("SELECT element, round(x, 3), round(y, 3) FROM pick_styles").fetchall(),
    }


def typical_picks(db: Database, names: DisplayNames) -> dict[tuple[bool, int, int], list[str]]:
    query = """SELECT supported, m, category, list(element ORDER BY rank) FROM category_picks
    GROUP BY ALL"""
    return {tuple(key): list(map(names.element, own)) for *key, own in db.sql(query).fetchall()}
