"""From result, count and rate columns to SQL for wins, losses and draws."""

from dataclasses import dataclass

from pvp_pipeline.sources.files.layout import plain
from pvp_pipeline.sources.files.numbers import number
from pvp_pipeline.sources.files.sheet import Sheet
from pvp_pipeline.store.database import literal

_WON = ("1", "true", "t", "yes", "y", "win", "wins", "won", "w", "victory")
_LOST = ("0", "false", "f", "no", "n", "loss", "lose", "lost", "l", "defeat")
_DRAWN = ("0.5", "½", "1/2", "1/2-1/2", "½-½", "draw", "drawn", "drew", "tie", "tied", "d")
_DASH = r"\s*[-:/\x{2013}\x{2014}]\s*"
_SCORE = rf"^(\d{{1,9}}){_DASH}(\d{{1,9}})$"
_RECORD = rf"^(\d{{1,12}}){_DASH}(\d{{1,12}})(?:{_DASH}(\d{{1,12}}))?$"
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


def _word(text: str) -> str:
    """Lower case, with every spelling of a number the same: 1.0 is 1, and 0,50 is 0.5."""
    as_number = f"TRY_CAST(replace({text}, ',', '.') AS DOUBLE)::VARCHAR"
    return rf"coalesce(regexp_replace({as_number}, '\.0$', ''), lower({text}))"


def _any_of(word: str, values: tuple[str, ...]) -> str:
    return f"{word} IN ({', '.join(map(literal, values))})"


def win_value(sheet: Sheet) -> str:
    """SQL for side A's win value, or in a row per player that player's, from the result column."""
    layout, cell = sheet.layout, sheet.layout.cell("result")
    word = _word(cell)
    drawn = _any_of(word, _DRAWN)
    if sheet.columns.draw is not None:
        drawn = f"({drawn} OR {word} = {_word(literal(sheet.columns.draw.strip()))})"
    if sheet.columns.a_wins is not None or sheet.columns.b_wins is not None:
        return sheet.by_value("result", _stated(sheet, word, drawn))

    score_a, score_b = (f"TRY_CAST(regexp_extract({cell}, '{_SCORE}', {n}) AS INT)" for n in (1, 2))
    readings = {
        "words": f"CASE WHEN {drawn} THEN 0.5 WHEN {_any_of(word, _WON)} THEN 1 "
        f"WHEN {_any_of(word, _LOST)} THEN 0 END",
        "names": _by_name(sheet),
        "players": _by_player(sheet),
        "scores": f"CASE WHEN {drawn} THEN 0.5 ELSE (sign({score_a} - {score_b}) + 1) / 2 END",
    }
    names_winner = "winner" in plain(sheet.title("result"))
    order = ["names", "players", "words", "scores"] if names_winner else list(readings)
    filled, covered = sheet.count(f"{cell} <> ''", "result"), {}
    for name in order:
        alone = name in ("words", "scores")
        if not alone:
            draw = sheet.by_value("result", f"if({drawn}, 0.5, NULL)")
            readings[name] = f"coalesce({readings[name]}, {draw})"
        covered[name] = sheet.count(f"({readings[name]}) IS NOT NULL", "result" if alone else None)
        if covered[name] == filled:
            break
    best = max(covered, key=covered.__getitem__)
    sheet.winner_is_player = best == "players"
    numbered = (
        names_winner and "team" not in layout and sheet.count(f"{word} IN ('0', '1')", "result")
    )
    if covered[best] < filled / 2 or (best == "words" and numbered):
        raise _unclear(sheet)
    if best == "scores":
        sheet.notice(
            "each score counts as one match, won by the higher side. To count every game in it, "
            "use --record in place of --result."
        )
    alone = best in ("words", "scores")
    return sheet.by_value("result", readings[best]) if alone else readings[best]


def _by_name(sheet: Sheet) -> str:
    layout, named = sheet.layout, f"lower({sheet.layout.cell('result')})"
    if "team" in layout:
        team, match = f"lower({layout.cell('team')})", layout.cell("match_id")
        return (
            f"CASE WHEN {named} = {team} THEN 1 WHEN ({match}, {named}) IN "
            f"(SELECT ({match}, {team}) FROM raw_rows) THEN 0 END"
        )
    a, b = (f"lower(concat_ws('+', {', '.join(layout.cells(s))}))" for s in ("side_a", "side_b"))
    return f"CASE WHEN {named} = {a} THEN 1 WHEN {named} = {b} THEN 0 END"


def _by_player(sheet: Sheet) -> str:
    layout = sheet.layout
    named = f"nullif(player_id({layout.cell('result')}), '')"
    if "player" in layout:
        player, match = f"player_id({layout.cell('player')})", layout.cell("match_id")
        team = f"lower({layout.cell('team')})"
        winners = f"FROM raw_rows WHERE {named} = {player}"
        return (
            f"CASE WHEN ({match}, {team}) IN (SELECT ({match}, {team}) {winners}) THEN 1 "
            f"WHEN {match} IN (SELECT {match} {winners}) THEN 0 END"
        )
    if "player_a" not in layout:
        return "NULL"
    a, b = (
        " OR ".join(
            f"{named} = player_id({cell}) OR list_contains(string_split({cell}, chr(31)), {named})"
            for cell in layout.cells(side)
        )
        for side in ("player_a", "player_b")
    )
    return f"CASE WHEN ({a}) AND ({b}) THEN NULL WHEN {a} THEN 1 WHEN {b} THEN 0 END"


def _stated(sheet: Sheet, word: str, drawn: str) -> str:
    columns = sheet.columns
    given = [v.strip().lower() for v in (columns.a_wins, columns.b_wins, columns.draw) if v]
    if len(set(given)) < len(given):
        raise sheet.error("--a-wins, --b-wins and --draw must be different values.")
    a, b = (v and _word(literal(v.strip())) for v in (columns.a_wins, columns.b_wins))
    if not (a and b):
        others = sheet.common(word, f"{word} NOT IN ('', {a or b}) AND NOT {drawn}")
        if len(others) > 1:
            raise _unclear(sheet)
        other = literal(others[0]) if others else "NULL"
        a, b = a or other, b or other
    return f"CASE WHEN {word} = {a} THEN 1 WHEN {word} = {b} THEN 0 WHEN {drawn} THEN 0.5 END"


def _unclear(sheet: Sheet) -> Exception:
    shown = sheet.shown(sheet.layout.positions["result"][0])
    values = ", ".join(repr(value[:40]) for value in sheet.common(shown))
    return sheet.error(
        f"the values in the column {sheet.title('result')!r} do not say who won: {values}. "
        "Give their meanings with --a-wins, --b-wins and --draw."
    )
