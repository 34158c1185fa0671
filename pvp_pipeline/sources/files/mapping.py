"""Define `stg_user_rows`: a user's rows under canonical names, one per match or count."""

from collections.abc import Mapping, Sequence

from pvp_pipeline.sources.files import dates, lineups
from pvp_pipeline.sources.files.lookalikes import notice_slips, notice_teams
from pvp_pipeline.sources.files.numbers import number
from pvp_pipeline.sources.files.outcomes import Outcome, outcome
from pvp_pipeline.sources.files.picks import names_with_plus, picks, signed_fault
from pvp_pipeline.sources.files.seats import BYE, clear_seats
from pvp_pipeline.sources.files.sheet import Sheet
from pvp_pipeline.sources.files.spelling import respell
from pvp_pipeline.store.database import define, literal

ROWS_AT_ONCE = 250_000


def map_rows(
    sheet: Sheet,
    known: Mapping[str, list[str]],
    merged: Mapping[str, str],
    *,
    has_calendar: bool = False,
    results: bool = True,
) -> Outcome:
    """Without `results` every row counts as one draw, for files of games not yet played."""
    layout, elements = sheet.layout, known.get("elements", [])
    whole = names_with_plus(sheet, elements)
    counts = outcome(sheet) if results else Outcome.of("0.5")
    shared = f"""
        [row_id] AS row_ids, [source_row] AS row_numbers, copies, broken, played_at,
        [{", ".join(layout.cells("context"))}]::VARCHAR[] AS context,
        nullif({layout.cell("match_id")}, '') AS match_id,
        nullif({layout.cell("group")}, '') AS group_id,
        nullif({layout.cell("bracket")}, '') AS bracket,
        {lineups.bans(sheet, whole)} AS bans,
        {dates.patch(sheet, has_calendar=has_calendar)} AS patch,
        {"date" in layout} AND played_at IS NULL AS undated
    """
    read = f"*, {dates.played_at(sheet)} AS played_at, {counts.win_value} AS win_value"
    if "team" in layout:
        rows = _by_player(sheet, shared, read, whole)
    else:
        rows = _by_game(sheet, shared, read, whole, counts)
    sheet.db.execute(f"CREATE OR REPLACE VIEW written_rows AS {rows}")
    found = respell(sheet, known)
    clear_seats(sheet, found)
    notice_teams(sheet, found)
    notice_slips(sheet, found, elements, merged)
    define(sheet.db, "stg_user_rows")
    return counts


def number_rows(sheet: Sheet) -> None:
    """Read the file again so that each row can be pointed at."""
    if not sheet.numbered:
        sheet.load_numbered()
        if "team" in sheet.layout:
            _gather_players(sheet)


def _by_player(sheet: Sheet, shared: str, read: str, whole: Sequence[str]) -> str:
    sheet.db.execute(f"""
        CREATE OR REPLACE VIEW player_rows AS SELECT {shared}, win_value, picks,
            lower({sheet.layout.cell("team")}) AS team,
            {lineups.players(sheet, "player", "picks")} AS players,
            {lineups.roles(sheet, "picks")} AS roles,
            {number(sheet, "skill")} AS skill
        FROM (
            SELECT {read}, {picks(sheet, "pick", whole)} AS picks FROM raw_rows
            WHERE hash({sheet.layout.cell("match_id")}) % getvariable('parts') = getvariable('part')
        )
    """)
    _gather_players(sheet)
    return "FROM gathered_rows"


def _gather_players(sheet: Sheet) -> None:
    """Some of the matches at a time, since DuckDB cannot spill the lists that it builds."""
    parts = sheet.count() // ROWS_AT_ONCE + 1
    sheet.db.execute(f"SET VARIABLE parts = {parts}")
    define(sheet.db, "stg_player_rows")
    for part in range(parts):
        into = "INSERT INTO gathered_rows" if part else "CREATE OR REPLACE TABLE gathered_rows AS"
        sheet.db.execute(f"SET VARIABLE part = {part}; {into} FROM stg_player_rows")


def _by_game(sheet: Sheet, shared: str, read: str, whole: Sequence[str], counts: Outcome) -> str:
    result = sheet.layout.cell("result")
    bye = f"CASE WHEN win_value IS NULL AND lower({result}) = 'bye' THEN {literal(BYE)} END"
    return f"""
        SELECT {shared}, picks_a, picks_b,
            {lineups.players(sheet, "player_a", "picks_a")} AS players_a,
            {lineups.players(sheet, "player_b", "picks_b")} AS players_b,
            {lineups.roles(sheet, "picks_a")} AS roles_a,
            {lineups.roles(sheet, "picks_b")} AS roles_b,
            {counts.wins_a} AS wins_a, {counts.wins_b} AS wins_b, {counts.draws} AS draws,
            {number(sheet, "skill_a")} AS skill_a, {number(sheet, "skill_b")} AS skill_b,
            coalesce({signed_fault(sheet)}, {bye}) AS fault
        FROM (
            SELECT {read}, {picks(sheet, "side_a", whole)} AS picks_a,
                {picks(sheet, "side_b", whole)} AS picks_b
            FROM raw_rows
        )
    """
