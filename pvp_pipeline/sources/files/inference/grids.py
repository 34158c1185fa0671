"""Readings of tables with a column for each pick: signed picks, and square charts."""

import re
from itertools import groupby

from pvp_pipeline.sources.files.charts import RATE, RATES_NEED_GAMES, RECORD, WINS, Chart, chart_in
from pvp_pipeline.sources.files.inference import extras, words
from pvp_pipeline.sources.files.inference.axes import UNMARKED, Axis, Pair, numbered_runs
from pvp_pipeline.sources.files.inference.candidate import Candidate, UnusableError
from pvp_pipeline.sources.files.inference.families import Family, Likeness
from pvp_pipeline.sources.files.inference.sample import NEARLY_ALL, Column, Sample, share
from pvp_pipeline.sources.files.inference.verdicts import is_result, verdicts
from pvp_pipeline.sources.files.layout import MANY_SIDES

_FEWEST_SIGNED = 3
_SIGNS = {"1", "+1", "-1", "0"}


def signed(sample: Sample) -> list[Candidate]:
    def is_signed(column: Column) -> bool:
        return bool(column.name) and column.counts.keys() <= _SIGNS and not is_result(column)

    runs = [list(run) for fits, run in groupby(sample.columns, is_signed) if fits]
    run = max(runs, key=len, default=[])
    # A flag beside the picks, or a result with an odd name, spoils the balance of the signs.
    for picks in (run, run[1:], run[:-1], run[1:-1]):
        rows = list(zip(*(column.values for column in picks), strict=True))
        even = share(row.count("1") + row.count("+1") == row.count("-1") > 0 for row in rows)
        if len(picks) >= _FEWEST_SIGNED and even >= NEARLY_ALL:
            ends = Family(frozenset(), [Pair(column, column, ()) for column in picks])
            # With `radiant_win`, 1 is Radiant's pick.
            named = {word for c in sample.named if words.WON & set(c.words) for word in c.words}
            marks = [m for m in (*words.MARKS, ("1", "2")) if m[0] in named - words.WON]
            axis = Axis(marks[0] if marks else UNMARKED)
            options = {"signed_picks": f"{picks[0].name}:{picks[-1].name}"}
            return [
                Candidate(options | verdict.options | extras.common_options(sample), verdict.doubt)
                for verdict in verdicts(sample, axis, ends, [])
            ]
    return []


def halves(sample: Sample) -> list[Candidate]:
    """Picks numbered straight through, such as `hero1` to `hero10`."""
    for (stem, _), run in numbered_runs(sample).items():
        columns, size = sorted(run.values(), key=lambda c: c.position), len(run) // 2
        pairs = [Pair(a, b, stem) for a, b in zip(columns[:size], columns[size:], strict=False)]
        picks = Family(frozenset(stem), pairs)
        if len(run) < 3 or not picks.likeness:
            continue
        cells = list(zip(*(column.values for column in columns), strict=True))
        for result in filter(is_result, sample.named):
            names_one = share(v in row for v, row in zip(result.values, cells, strict=True))
            numbers_one = result.counts.keys() == run.keys()
            if (result.is_text and names_one >= NEARLY_ALL) or numbers_one:
                raise UnusableError(f": each game has one winner among {len(run)}. {MANY_SIDES}")
        if len(run) % 2 == 0 and picks.likeness > Likeness.PEOPLE:
            doubt = "nothing says which of the numbered picks are on one side"
            sides = {"side_a": picks.names(0), "side_b": picks.names(1)}
            found = verdicts(sample, Axis(("1", "2")), picks, [])
            return [
                Candidate(sides | v.options | extras.common_options(sample), doubt) for v in found
            ]
    return []


def chart(sample: Sample, games: str | None) -> list[Candidate]:
    """`games` is what the user says each rate rests on."""
    height, width = len(sample.columns[0].values), len(sample.columns)
    found = chart_in(sample.db, sample.table) if height <= 2 * width + 2 else None
    if found is None or not (cells := [c for (a, b), c in found.cells.items() if a != b]):
        return []
    if share(bool(RECORD.fullmatch(cell)) for cell in cells) > 0.5:
        totals = {sum(map(int, re.findall(r"\d+", cell))) for cell in cells}
        doubt = "every record adds up to the same, as ratios such as 6-4 do, which count no games"
        return [Candidate({"chart": "records"}, doubt if _are_ratios(totals, cells) else None)]
    if share(bool(RATE.fullmatch(cell) or WINS.fullmatch(cell)) for cell in cells) <= 0.5:
        return []
    if games or all((rate := RATE.fullmatch(cell)) and rate[2] for cell in cells):
        return [Candidate({"chart": "rates"})]
    if not all(map(WINS.fullmatch, cells)):
        raise UnusableError(f" is a chart of rates with no counts. {RATES_NEED_GAMES}")
    return _whole_numbers(found)


def _whole_numbers(found: Chart) -> list[Candidate]:
    number = {
        (a, b): int(re.sub(r"\.0$|\D", "", c) or 0) for (a, b), c in found.cells.items() if a != b
    }
    both = [(n, number[b, a]) for (a, b), n in number.items() if (b, a) in number]
    totals = {x + y for x, y in both}
    if not both or (len(both) > 2 and all(x == y for x, y in both)):
        doubt = "the numbers may be games played or per cent, not wins"
        return [Candidate({"chart": "wins"}, doubt)]
    if totals <= {99, 100, 101} or (totals == {10} and len(both) > 2):
        raise UnusableError(
            f" looks like a chart of rates with no counts: opposite cells add up to {max(totals)}. "
            f"{RATES_NEED_GAMES} If they are wins, use --chart wins."
        )
    # With draws, or from two samples, per cent add up only roughly.
    roughly = share(85 <= x + y <= 115 for x, y in both) >= NEARLY_ALL
    return [Candidate({"chart": "wins"}, "the numbers may be per cent" if roughly else None)]


def _are_ratios(totals: set[int], cells: list[str]) -> bool:
    return totals in ({10}, {100}) and len(cells) > 2
