"""One spelling for each name."""

import re
import unicodedata
from collections import Counter
from collections.abc import Mapping

from pvp_pipeline import limits
from pvp_pipeline.sources.files.options import BANS
from pvp_pipeline.sources.files.sheet import Sheet
from pvp_pipeline.store.database import literal

_WIDE = re.compile("[\u3000\uff00-\uffef]+")
_NO_BAN = ("-", "-1", "0", "none", "no ban", "n/a", "na", "nan", "null")
_LIMITS = {"bans": limits.ELEMENTS, "roles": limits.ROLES, "brackets": limits.BRACKETS}
# Each kind of name: the SQL for a row's names, and the columns that hold them.
_KINDS = {
    "elements": ("unnest(picks_a || picks_b)", ("picks_a", "picks_b")),
    "bans": ("unnest(bans)", ("bans",)),
    "roles": ("unnest(roles_a || roles_b)", ("roles_a", "roles_b")),
    "brackets": ("bracket", ("bracket",)),
    "contexts": ("unnest(context)", ("context",)),
    "patches": ("patch", ("patch",)),
}


def respell(sheet: Sheet, known: Mapping[str, list[str]]) -> Counter[str]:
    """Define `spelt_rows`: `written_rows` with each name as the game already spells it, or else
    as this file most often does. Returns how many rows hold each pick."""
    known, picks, changed = dict(known), Counter[str](), []
    for kind, (names, columns) in _KINDS.items():
        found = _written(sheet, kind, names)
        spellings = _spellings(sheet, kind, found, known.get(kind, []))
        if kind == "elements":
            for written, rows in found.items():
                picks[spellings[written]] += rows
            known["bans"] = [*known.get(kind, []), *picks]
        pairs = [f"{literal(old)}: {literal(new)}" for old, new in spellings.items() if old != new]
        body = f"coalesce((MAP {{{', '.join(pairs)}}})[name], name)" if pairs else "name"
        sheet.db.execute(f"CREATE OR REPLACE MACRO spelt_{kind}(name) AS {body}")
        each = "list_transform({0}, lambda n: spelt_{1}(n))" if "(" in names else "spelt_{1}({0})"
        changed += [f"{each.format(column, kind)} AS {column}" for column in columns if pairs]
    replaced = f"REPLACE ({', '.join(changed)})" if changed else ""
    sheet.db.execute(f"CREATE OR REPLACE VIEW spelt_rows AS SELECT * {replaced} FROM written_rows")
    return picks


def _written(sheet: Sheet, kind: str, names: str) -> dict[str, int]:
    layout = sheet.layout
    in_use = {
        "bans": layout.cells(*BANS),
        "roles": "role" in layout or sheet.columns.roles,
        "brackets": "bracket" in layout,
        "contexts": "context" in layout,
    }
    if not in_use.get(kind, True):
        return {}
    query = f"""
        SELECT name, sum(copies) FROM (SELECT {names} AS name, copies FROM written_rows)
        WHERE name IS NOT NULL GROUP BY name ORDER BY 2 DESC, name LIMIT {limits.ELEMENTS + 1}
    """
    found = dict(sheet.db.execute(query).fetchall())
    if kind in _LIMITS:
        limits.check_limit(sheet.origin, f"the number of {kind}", len(found), _LIMITS[kind])
        longest = max(map(len, found), default=0)
        what = f"the longest name among {kind}"
        limits.check_limit(sheet.origin, what, longest, limits.NAME_LENGTH)
    return found


def _spellings(sheet: Sheet, kind: str, found: dict[str, int], known: list[str]) -> dict[str, str]:
    exact, keep_case = set(known), sheet.columns.case_sensitive
    usual = {folded(name, keep_case): name for name in reversed(known)}
    spellings, told = {}, False
    # Where a name is written both ways, plain letters win over full-width ones.
    for written in sorted(found, key=lambda name: bool(_WIDE.search(name))):
        name = written.strip()
        spelt = name if name in exact else usual.setdefault(folded(name, keep_case), name)
        if kind == "bans" and name.lower() in _NO_BAN and spelt not in exact:
            spelt = name = ""
        spellings[written] = spelt
        if not told and folded(spelt, True) != folded(name, True):
            told = True
            sheet.notice(
                f"names that differ only in case or spacing are one name, such as {name!r} and "
                f"{spelt!r}. To keep them apart, use --case-sensitive."
            )
    return spellings


def folded(name: str, keep_case: bool = False) -> str:
    """The same for every spelling of a name."""
    if not name.isascii():
        name = _WIDE.sub(lambda wide: unicodedata.normalize("NFKC", wide[0]), name)
        name = unicodedata.normalize("NFC", name)
    return name if keep_case else " ".join(name.casefold().split())
