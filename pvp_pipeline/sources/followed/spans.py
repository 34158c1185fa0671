"""Find which of a query's rows have changed, without fetching them.

The rows are cut into spans of an ordering column, and the database counts and hashes each span.
A row that commits late, ties with the newest or is updated changes its span, which is then
fetched again; a watermark alone would miss it.
"""

from collections.abc import Collection, Sequence
from dataclasses import dataclass

from pvp_pipeline.sources.followed.connections import Connection, Result
from pvp_pipeline.sources.followed.ledger import Bound, Span

SPAN_ROWS = 10_000
# The number of the span for rows with no value in the column.
BLANKS = -1


def quoted(name: str) -> str:
    return 'q."' + name.replace('"', '""') + '"'


@dataclass(frozen=True)
class Spans:
    """With no `column`, every row is among the blanks."""

    connection: Connection
    rows: str
    names: list[str]
    column: str | None

    def tops_after(self, last: Bound | None) -> list[Bound]:
        """Where to cut the rows beyond `last`."""
        if self.column is None:
            return []
        column = quoted(self.column)
        later = f"{column} IS NOT NULL" if last is None else f"{column} > {last}"
        _, found = self.connection.run(f"""
            SELECT {self.connection.as_sql} FROM (
                SELECT {column} AS v, row_number() OVER (ORDER BY {column} DESC) AS r
                FROM {self.rows} WHERE {later}
            ) AS ranked WHERE (r - 1) % {SPAN_ROWS} = 0 GROUP BY v ORDER BY v
        """)
        return [value for (value,) in found]

    def measured(self, tops: Sequence[Bound], first: int) -> dict[int, Span]:
        """The blanks and the spans from `first` on, by number."""
        digest = self.connection.digest(list(map(quoted, self.names)))
        _, found = self.connection.run(f"""
            SELECT span, count(*), sum(digest) FROM (
                SELECT {self._number(tops, first)} AS span, {digest} AS digest
                FROM {self.rows} WHERE {self._within(tops, first, blanks=True)}
            ) AS hashed GROUP BY span
        """)
        sums = {number: (count, int(total)) for number, count, total in found}
        spans = {}
        for number in (BLANKS, *range(first, len(tops))):
            count, total = sums.get(number, (0, 0))
            top = None if number == BLANKS else tops[number]
            spans[number] = Span(top=top, rows=count, digest=total)
        return spans

    def fetch(self, tops: Sequence[Bound], numbers: Collection[int]) -> Result:
        first = min((number for number in numbers if number != BLANKS), default=len(tops))
        within = self._within(tops, first, blanks=BLANKS in numbers)
        chosen = f"{self._number(tops, first)} IN ({', '.join(map(str, numbers))})"
        return self.connection.run(f"SELECT * FROM {self.rows} WHERE ({within}) AND {chosen}")

    def _within(self, tops: Sequence[Bound], first: int, *, blanks: bool) -> str:
        """A plain range, which an index on the column can serve."""
        if self.column is None:
            return "1 = 1"
        column, tests = quoted(self.column), []
        if first < len(tops):
            above = f" AND {column} > {tops[first - 1]}" if first else ""
            tests.append(f"({column} <= {tops[-1]}{above})")
        return " OR ".join([*tests, *[f"{column} IS NULL"] * blanks])

    def _number(self, tops: Sequence[Bound], first: int) -> str:
        """SQL for a row's span, by bisection."""
        if self.column is None:
            return str(BLANKS)
        column = quoted(self.column)

        def among(low: int, high: int) -> str:
            if low >= high:
                return str(low)
            middle = (low + high) // 2
            return (
                f"CASE WHEN {column} <= {tops[middle]} THEN {among(low, middle)} "
                f"ELSE {among(middle + 1, high)} END"
            )

        return f"CASE WHEN {column} IS NULL THEN {BLANKS} ELSE {among(first, len(tops) - 1)} END"


def merged(spans: Sequence[Span]) -> tuple[Span, ...]:
    """Small neighbours as one, so that frequent refreshes leave few spans."""
    kept: list[Span] = []
    for span in spans:
        if kept and kept[-1].rows + span.rows <= SPAN_ROWS:
            last = kept.pop()
            span = Span(top=span.top, rows=last.rows + span.rows, digest=last.digest + span.digest)
        kept.append(span)
    return tuple(kept)
