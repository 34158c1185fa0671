"""The parts of `report.json` about brackets and contexts."""

from itertools import groupby

from pvp_pipeline.report.names import DisplayNames
from pvp_pipeline.report.phrases import Json
from pvp_pipeline.store.database import Database, records

# Keeps the page to a few megabytes. Whole slices are dropped, the least played contexts first.
_MOST_ROWS = 10_000
_MOST_OUT_OF_LINE = 50
_FIGURES = """element, edge, low, high, games, measured, out_of_line,
    {'edge': as_played_edge, 'low': as_played_low, 'high': as_played_high} AS as_played"""


def slice_summary(db: Database, names: DisplayNames) -> Json:
    summary: Json = {"brackets": [], "contexts": []}
    rows = records(
        db,
        f"""SELECT kind, slice, slice_games, {_FIGURES} FROM slice_effects
        QUALIFY count(*) OVER (ORDER BY place) <= {_MOST_ROWS}
        ORDER BY place, measured DESC, edge DESC, element""",
    )
    for (kind, name, games), own in groupby(
        rows, lambda row: (row.pop("kind"), row.pop("slice"), row.pop("slice_games"))
    ):
        elements = [row | {"display_name": names.element(row["element"])} for row in own]
        entry = {kind: name, "display_name": names.context(name), "games": games}
        summary[f"{kind}s"].append(entry | {"elements": elements})
    for basis in ("", "as_played_"):
        summary[f"{basis}out_of_line"] = [
            row
            | {
                "display_name": names.element(row["element"]),
                "slice_display_name": names.context(row["slice"]),
            }
            for row in records(
                db,
                f"""SELECT kind, slice, {_FIGURES} FROM slice_effects WHERE {basis}out_of_line
                ORDER BY abs({basis}edge) DESC, place, element LIMIT {_MOST_OUT_OF_LINE}""",
            )
        ]
    return summary


def packed(slices: list[Json]) -> list[Json]:
    """For the page; scripts/slices.js names these columns."""

    def row(each: Json) -> list[object]:
        edges = (each["edge"], each["low"], each["high"], each["as_played"]["edge"])
        flags = (each["measured"], each["out_of_line"])
        return [each["element"], *(round(e, 4) for e in edges), each["games"], *map(int, flags)]

    return [each | {"elements": list(map(row, each["elements"]))} for each in slices]
