"""From result, score, count and rate columns to SQL for wins, losses and draws."""

from dataclasses import dataclass

from pvp_pipeline.sources.files.numbers import number
from pvp_pipeline.sources.files.results import DASH, win_value
from pvp_pipeline.sources.files.sheet import Sheet

_RECORD = rf"^(\d{{1,12}}){DASH}(\d{{1,12}})(?:{DASH}(\d{{1,12}}))?$"
_DATE = r"^(19|20)\d\d-\d\d-\d\d$"


@dataclass(frozen=True)
class Outcome:
    """SQL for a row's counts, null where they cannot be read."""

    wins_a: str
    wins_b: str
    draws: str
    is_count_table: bool = False
    win_value: str = "NULL"

    @classmethod
    def of(cls, win_value: str) -> "Outcome":
        """One game a row. Its counts refer to a column `win_value`."""
        won, lost, drawn = (f"(win_value = {value})::INTEGER" for value in (1, 0, 0.5))
        return cls(won, lost, drawn, win_value=win_value)


def outcome(sheet: Sheet) -> Outcome:
    layout = sheet.layout
    if layout.winner_first:
        return Outcome("1", "0", "0")
    if "score" in layout:
        return Outcome.of(_higher_total(sheet))
    if "team" in layout:
        return Outcome.of(win_value(sheet))
    if "score_a" in layout:
        return Outcome.of(_higher(number(sheet, "score_a"), number(sheet, "score_b")))
    if "record" in layout:
        return _record(layout.cell("record"))
    if "result" in layout:
        cell = layout.cell("result")
        three_parts = f"regexp_extract({cell}, '{_RECORD}', 3) <> ''"
        if (
            sheet.count(f"{three_parts} AND NOT regexp_matches({cell}, '{_DATE}')", "result")
            > sheet.count() / 2
        ):
            return _record(cell)
        return Outcome.of(win_value(sheet))
    draws = f"if(coalesce({layout.cell('draws')}, '') = '', 0, {number(sheet, 'draws')})"
    games = number(sheet, "games")
    wins = number(sheet, "wins_a") if "wins_a" in layout else f"round({games} * {_rate(sheet)})"
    losses = number(sheet, "wins_b") if "wins_b" in layout else f"{games} - {wins} - {draws}"
    return Outcome(wins, losses, draws, is_count_table=True)


def _higher(ours: str, theirs: str) -> str:
    lead = f"nullif({ours} - {theirs}, 'nan'::DOUBLE)"
    return f"(sign({lead}) + 1) / 2"


def _higher_total(sheet: Sheet) -> str:
    """Rows may hold each player's score, or all repeat their team's: the mean serves for both."""
    score, match = number(sheet, "score"), sheet.layout.cell("match_id")
    ours = f"avg({score}) OVER (PARTITION BY {match}, lower({sheet.layout.cell('team')}))"
    both = f"avg({score}) OVER (PARTITION BY {match})"
    return f"if({score} IS NULL, NULL, {_higher(f'round({ours} - {both}, 6)', '0')})"


def _record(cell: str) -> Outcome:
    wins, losses, draws = (
        f"TRY_CAST(regexp_extract({cell}, '{_RECORD}', {part}) AS DOUBLE)" for part in (1, 2, 3)
    )
    return Outcome(wins, losses, f"coalesce({draws}, 0)", is_count_table=True)


def _rate(sheet: Sheet) -> str:
    rate, cell = number(sheet, "win_rate"), sheet.layout.cell("win_rate")
    above_one = sheet.count(f"{rate} > 1 OR contains({cell}, '%')")
    fractions = sheet.count(f"{rate} > 0 AND {rate} < 1 AND NOT contains({cell}, '%')")
    return f"{rate} / 100" if above_one > fractions else rate
