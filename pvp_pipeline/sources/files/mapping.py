"""Define `mapped_rows`: a user's rows under canonical names, one per match or count."""

from collections.abc import Mapping

from pvp_pipeline.sources.files import dates, lineups
from pvp_pipeline.sources.files.numbers import number
from pvp_pipeline.sources.files.outcomes import Outcome, outcome, win_value
from pvp_pipeline.sources.files.picks import names_with_plus, picks, respell
from pvp_pipeline.sources.files.sheet import Sheet
from pvp_pipeline.store.database import define


def map_rows(
    sheet: Sheet,
    known: Mapping[str, list[str]],
    *,
    has_calendar: bool = False,
    results: bool = True,
) -> Outcome:
    """Without `results` every row counts as one draw, for files of games not yet played."""
    layout = sheet.layout
    whole = names_with_plus(sheet, known.get("elements", []))
    dated = f"SELECT *, {dates.played_at(sheet)} AS played_at"
    shared = f"""
        [source_row] AS row_numbers, copies, broken, played_at,
        [{", ".join(layout.cells("context"))}]::VARCHAR[] AS context,
        nullif({layout.cell("match_id")}, '') AS match_id,
        nullif({layout.cell("group")}, '') AS group_id,
        nullif({layout.cell("bracket")}, '') AS bracket,
        {lineups.bans(sheet, whole)} AS bans,
        {dates.patch(sheet, has_calendar=has_calendar)} AS patch,
        {"date" in layout} AND played_at IS NULL AS undated
    """
    counts = Outcome("0", "0", "1")
    if "team" in layout:
        sheet.db.execute(f"""
            CREATE OR REPLACE VIEW player_rows AS SELECT {shared}, win_value, picks,
                lower({layout.cell("team")}) AS team,
                {lineups.players(sheet, "player", "picks")} AS players,
                {lineups.roles(sheet, "picks")} AS roles,
                {number(sheet, "skill")} AS skill
            FROM (
                {dated}, {win_value(sheet) if results else 0.5} AS win_value,
                    {picks(sheet, "pick", whole)} AS picks
                FROM raw_rows
            )
        """)
        define(sheet.db, "stg_player_rows", as_table=True)
        rows = "FROM stg_player_rows"
    else:
        counts = outcome(sheet) if results else counts
        rows = f"""
            SELECT {shared}, picks_a, picks_b,
                {lineups.players(sheet, "player_a", "picks_a")} AS players_a,
                {lineups.players(sheet, "player_b", "picks_b")} AS players_b,
                {lineups.roles(sheet, "picks_a")} AS roles_a,
                {lineups.roles(sheet, "picks_b")} AS roles_b,
                {counts.wins_a} AS wins_a, {counts.wins_b} AS wins_b, {counts.draws} AS draws,
                {number(sheet, "skill_a")} AS skill_a, {number(sheet, "skill_b")} AS skill_b,
                NULL::VARCHAR AS fault
            FROM (
                {dated}, {counts.win_value} AS win_value,
                    {picks(sheet, "side_a", whole)} AS picks_a,
                    {picks(sheet, "side_b", whole)} AS picks_b
                FROM raw_rows
            )
        """
    sheet.db.execute(f"CREATE OR REPLACE VIEW written_rows AS {rows}")
    respell(sheet, known)
    sheet.db.execute("CREATE OR REPLACE VIEW mapped_rows AS FROM spelt_rows")
    define(sheet.db, "stg_user_rows")
    return counts
