"""What a result column says: words, a score, or the name of the winning pick or player."""

from pvp_pipeline.sources.files.inference.sample import share, take_sample
from pvp_pipeline.sources.files.options import PLAYERS, plain
from pvp_pipeline.sources.files.sheet import Sheet
from pvp_pipeline.store.database import literal

WON = ("1", "true", "t", "yes", "y", "win", "wins", "won", "w", "victory")
LOST = ("0", "false", "f", "no", "n", "loss", "lose", "lost", "l", "defeat")
DRAWN = ("0.5", "½", "1/2", "1/2-1/2", "½-½", "draw", "drawn", "drew", "tie", "tied", "d")
DASH = r"\s*[-:/\x{2013}\x{2014}]\s*"
_SCORE = rf"^(\d{{1,9}}){DASH}(\d{{1,9}})$"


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
    drawn = _any_of(word, DRAWN)
    if sheet.columns.draw is not None:
        drawn = f"({drawn} OR {word} = {_word(literal(sheet.columns.draw.strip()))})"
    if sheet.columns.a_wins is not None or sheet.columns.b_wins is not None:
        sheet.winner_is_player = sheet.any(
            f"({_by_player(sheet)}) IS NOT NULL AND length({cell}) > 1"
        )
        return sheet.by_value("result", _stated(sheet, word, drawn))

    score_a, score_b = (f"TRY_CAST(regexp_extract({cell}, '{_SCORE}', {n}) AS INT)" for n in (1, 2))
    readings = {
        "words": f"CASE WHEN {drawn} THEN 0.5 WHEN {_any_of(word, WON)} THEN 1 "
        f"WHEN {_any_of(word, LOST)} THEN 0 END",
        "names": _by_name(sheet),
        "players": _by_player(sheet),
        "scores": f"CASE WHEN {drawn} THEN 0.5 ELSE (sign({score_a} - {score_b}) + 1) / 2 END",
    }
    names_winner = "winner" in plain(sheet.title("result"))
    order = ["names", "players", "words", "scores"] if names_winner else list(readings)
    filled, covered = sheet.count(f"lower({cell}) NOT IN ('', 'bye')", "result"), {}
    for name in order:
        alone = name in ("words", "scores")
        if not alone:
            readings[name] = f"coalesce({readings[name]}, {_draw(sheet, drawn)})"
        covered[name] = sheet.count(f"({readings[name]}) IS NOT NULL", "result" if alone else None)
        if covered[name] == filled:
            break
    best = max(covered, key=covered.__getitem__)
    sheet.winner_is_player = best == "players" or (
        # A misspelt name matches no player, and must not be quoted either.
        bool(layout.cells(*PLAYERS)) and covered[best] < filled / 2 and names_winner
    )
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


def _draw(sheet: Sheet, drawn: str) -> str:
    """SQL that is 0.5 for a draw. Listing the few ways it is written spares each row the test."""
    cell = sheet.layout.cell("result")
    written = sheet.db.execute(f"SELECT {cell} FROM {sheet.values('result')} WHERE {drawn}")
    listed = ", ".join(["NULL", *(literal(text) for (text,) in written.fetchall())])
    return f"CASE WHEN {cell} IN ({listed}) THEN 0.5 END"


def _by_name(sheet: Sheet) -> str:
    layout, named = sheet.layout, f"lower({sheet.layout.cell('result')})"
    if "team" in layout:
        if layout.cell("team") == layout.cell("result"):
            return "NULL"
        team, match = f"lower({layout.cell('team')})", layout.cell("match_id")
        return (
            f"CASE WHEN {named} = {team} THEN 1 WHEN ({match}, {named}) IN "
            f"(SELECT ({match}, {team}) FROM raw_rows) THEN 0 END"
        )
    if "side_a" not in layout:
        return "NULL"
    a, b = (
        f"lower(narrow(concat_ws('+', {', '.join(layout.cells(s))})))" for s in ("side_a", "side_b")
    )
    return f"CASE WHEN {named} = {a} THEN 1 WHEN {named} = {b} THEN 0 END"


def _by_player(sheet: Sheet) -> str:
    layout = sheet.layout
    named = f"nullif(player_id({layout.cell('result')}), '')"
    if "player" in layout:
        player, match = f"player_id(narrow({layout.cell('player')}))", layout.cell("match_id")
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
            f"{named} = player_id(narrow({cell})) "
            f"OR list_contains(string_split(narrow({cell}), chr(31)), {named})"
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
    if holders := _columns_of_winners(sheet):
        return sheet.error(
            f"the column {sheet.title('result')!r} holds names from {' and '.join(holders)}. If "
            "those are the players, give them as --player-a and --player-b, or as --player."
        )
    shown = sheet.shown(sheet.layout.positions["result"][0])
    values = ", ".join(repr(value[:40]) for value in sheet.common(shown))
    return sheet.error(
        f"the values in the column {sheet.title('result')!r} do not say who won: {values}. "
        "Give their meanings with --a-wins, --b-wins and --draw."
    )


def _columns_of_winners(sheet: Sheet) -> list[str]:
    """The unused columns whose values the result names. They may be people, so none is quoted."""
    columns = take_sample(sheet.db, sheet.table).columns
    result = columns[sheet.layout.positions["result"][0]]
    return [
        column.name
        for column in columns
        if column.position not in sheet.layout.used
        and (column.is_text or len(result.counts) > 3)
        and share(x in y for x, y in zip(result.values, column.items, strict=True)) >= 0.1
    ]
