"""A square matchup chart as a count table. A cell is its row's result against its column."""

import re
import unicodedata
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

from pvp_pipeline.errors import PvpError
from pvp_pipeline.game_config import Columns
from pvp_pipeline.sources.files.formats.opening import DataFile
from pvp_pipeline.sources.files.formats.table import MisfitError, Row, Table, spooled
from pvp_pipeline.sources.files.options import NO_COUNTS, plain
from pvp_pipeline.store.database import Database

RECORD = re.compile(r"(\d+)\s*[-:/\u2013\u2014]\s*(\d+)(?:\s*[-:/\u2013\u2014]\s*\d+)?")
# 55%, 0.55, or either with its games: 55% (120), 55% (n=120), 55% of 120 games.
RATE = re.compile(
    r"(\d*[.,]?\d+\s*%?)(?:\s*(?:\(|\[|of\s|\n)\s*(?:n\s*=\s*)?(\d[\d,. ]*?)\s*[a-z]*[)\]]?)?"
)
WINS = re.compile(r"\d+(\.0)?|\d{1,3}([,. ]\d{3})+")
_NO_GAMES = re.compile(r"[-\u2013\u2014x*./\\?]*|n/?a|nan|null|none|mirror")
_TOTALS = {"total", "totals", "overall", "all", "average", "avg", "sum", "grand_total"}
_FORMS = {
    "records": (RECORD, "a record such as 12-8", ["record"]),
    "wins": (WINS, "a number of wins", ["wins_a", "wins_b"]),
    "rates": (RATE, "a win rate such as 55% or 55% (120)", ["win_rate", "games"]),
}


@dataclass(frozen=True)
class Chart:
    """`cells` are by row name and column name, and `lines` say where each row is in the file.
    `unmatched` columns are not read. `misnamed` are a row and a column in one place that should
    have one name."""

    cells: dict[tuple[str, str], str]
    lines: dict[str, int]
    unmatched: list[str]
    misnamed: list[tuple[str, str]]


def as_chart(header: Sequence[str], rows: Sequence[Row]) -> Chart | None:
    """None unless one of the first columns names mostly what the header does."""
    across = {plain(name): n for n, name in enumerate(header) if plain(name) not in {"", *_TOTALS}}
    for place in range(min(3, len(header))):
        named = [(n, cells) for n, cells in rows if plain(cells[place]) not in {"", *_TOTALS}]
        down = {plain(cells[place]): cells[place].strip() for _, cells in named}
        columns = {key: n for key, n in across.items() if n > place}
        shared = down.keys() & columns.keys()
        if len(down) < len(named) or len(shared) < max(2, len(down) / 2, len(columns) / 2):
            continue
        # In half a chart, the last column has no row. Columns further right are about something
        # else, such as a tier.
        filled = {
            (plain(row[place]), key)
            for _, row in named
            for key in shared
            if not _NO_GAMES.fullmatch(_plain_cell(row[columns[key]]))
        }
        is_half = not any((b, a) in filled for a, b in filled if a != b)
        end = max(columns[key] for key in shared) + (is_half or len(shared) < len(down))
        cells = {
            (row[place].strip(), down.get(key, header[n].strip())): _plain_cell(row[n])
            for _, row in named
            for key, n in columns.items()
            if n <= end
        }
        return Chart(
            {pair: cell for pair, cell in cells.items() if not _NO_GAMES.fullmatch(cell)},
            {row[place].strip(): number for number, row in named},
            [header[n].strip() for n in columns.values() if n > end],
            [
                (down[row], header[columns[column]].strip())
                for row, column in zip(down, columns, strict=False)
                if not {row, column} & shared
            ],
        )
    return None


def _plain_cell(cell: str) -> str:
    return unicodedata.normalize("NFKC", cell).strip().lower()


def chart_in(db: Database, table: Table) -> Chart | None:
    width = len(table.header)
    found = db.execute(f"{table.numbered()} LIMIT {10 * width + 100}").fetchall()
    return as_chart(table.header, [(row[width], [c or "" for c in row[:width]]) for row in found])


def chart_table(file: DataFile, columns: Columns) -> tuple[Table, Columns]:
    """The chart as a table with canonical columns, and the options that read that."""
    origin, tables = file.origin, file.tables(columns, lambda _: 0)
    charts = [(table, chart) for table in tables if (chart := chart_in(file.db, table))]
    if not charts or columns.chart is None:
        raise MisfitError(
            origin, " is no square chart: its first column must name the picks its header does."
        )
    if len(charts) > 1:
        raise PvpError(f"{origin} holds {len(charts)} charts. Choose with --sheet or --table.")
    ((table, chart),) = charts
    for row, column in chart.misnamed:
        raise PvpError(
            f"{origin} has the row {row[:60]!r} where it has the column {column[:60]!r}. Spell "
            "them alike, or their games would count twice."
        )
    header = ["side_a", "side_b", *_FORMS[columns.chart][2]]
    rows = list(_rows(chart, columns.chart, columns.games, origin))
    notices = [
        f"{origin}: the column {name[:60]!r} has no row of its name, so it is not read."
        for name in chart.unmatched[:3]
    ]
    long = Table(
        header, spooled(lambda: rows, len(header), file.scratch), delimiter=table.delimiter
    )
    options = columns.model_copy(update={"chart": None, "games": None, "neutral_sides": True})
    return replace(long, notices=(*table.notices, *notices)), options


def _rows(chart: Chart, kind: str, games: str | None, origin: str) -> Iterator[Row]:
    form, expected, _ = _FORMS[kind]
    if games is not None and not (kind == "rates" and games.isdecimal()):
        raise PvpError("With a chart, --games is the number of games behind each of its rates.")
    for (a, b), cell in chart.cells.items():
        line, parts = chart.lines[a], form.fullmatch(cell)
        if a == b and (not parts or (kind == "rates" and not parts[2])):
            continue  # a diagonal of 50% is decoration, not games
        if not parts:
            raise PvpError(
                f"{origin}, row {line}, column {b[:60]!r}: {cell[:40]!r} is not {expected}. A "
                "spreadsheet turns 12-8 into a date unless the cell is formatted as text."
            )
        if kind == "records":
            yield line, (a, b, cell)
        elif kind == "rates":
            if not (played := parts[2] or games):
                raise PvpError(f"{origin} is a chart of rates with no counts. {RATES_NEED_GAMES}")
            yield line, (a, b, parts[1], played)
        elif a == b:
            wins = int(re.sub(r"\.0$|\D", "", cell))
            yield line, (a, b, str(wins - wins // 2), str(wins // 2))
        elif a < b or (b, a) not in chart.cells:
            yield line, (a, b, cell, chart.cells.get((b, a), "0"))


RATES_NEED_GAMES = (
    f"{NO_COUNTS} Write each cell as 55% (120), or, if every matchup had the same number of "
    "games, give it: --chart rates --games 120."
)
