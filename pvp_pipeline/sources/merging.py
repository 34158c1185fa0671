"""Names that a game counts as one: a slip of the pen, or a hero renamed between patches."""

from collections.abc import Mapping

from pvp_pipeline.store.database import Database, literal, scalar


def merge_names(db: Database, merged: Mapping[str, str], relation: str = "source_rows") -> None:
    """Put each old name's new one in the picks and bans of `relation`, whatever its case."""
    if not merged:
        return
    final = {old.lower(): _last_name(old, merged) for old in merged}
    pairs = ", ".join(f"{literal(old)}: {literal(new)}" for old, new in final.items())
    renamed = ", ".join(
        f"[coalesce((MAP {{{pairs}}})[lower(name)], name) FOR name IN {column}] AS {column}"
        for column in db.sql(f"FROM {relation}").columns
        if column in ("picks_a", "picks_b", "bans")
    )
    is_view = scalar(db, "SELECT count(*) FROM duckdb_views() WHERE view_name = ?", relation)
    db.execute(f"ALTER {'VIEW' if is_view else 'TABLE'} {relation} RENAME TO unmerged_rows")
    db.execute(f"CREATE VIEW {relation} AS SELECT * REPLACE ({renamed}) FROM unmerged_rows")


def _last_name(name: str, merged: Mapping[str, str]) -> str:
    """A hero may be renamed twice. `GameConfig` refuses a circle."""
    following = {old.lower(): new for old, new in merged.items()}
    for _ in merged:
        name = following.get(name.lower(), name)
    return name
