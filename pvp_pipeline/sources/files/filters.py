"""`--where`: tests such as `queue=420` that a row must pass."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

from pvp_pipeline.errors import PvpError
from pvp_pipeline.store.database import literal

FILTERED = "filtered out"

_OPERATOR = re.compile(r"!=|<>|>=|<=|==|=|>|<")
_SYNONYMS = {"==": "=", "<>": "!="}
_VERSION = r"\d{1,9}(\.\d{1,9})*"


@dataclass(frozen=True)
class RowTest:
    column: str
    operator: str
    value: str

    def sql(self, cell: str, moment: str, *, is_patch: bool) -> str:
        """`moment` is the cell as a timestamp."""
        if self.operator in ("=", "!="):
            # 420.0 is 420, but 9.10 is not 9.1.
            values = dict.fromkeys([self.value, *map(str.strip, self.value.split(","))])
            listed = ", ".join(f"player_id(lower(narrow({literal(each)})))" for each in values)
            negation = "NOT" if self.operator == "!=" else ""
            return f"player_id(lower(narrow({cell}))) {negation} IN ({listed})"
        value = literal(self.value)
        if re.fullmatch(_VERSION, self.value) and (is_patch or self.value.count(".") > 1):
            left, right = (f"TRY_CAST(string_split({e}, '.') AS BIGINT[])" for e in (cell, value))
            left = f"if(regexp_full_match({cell}, '{_VERSION}'), {left}, NULL)"
        elif re.match(r"\d{4}-\d\d-\d\d", self.value):
            kind = "DATE" if len(self.value) == len("2026-01-31") else "TIMESTAMP"
            left = f"({moment})::{kind}"
            right = f"TRY_CAST({value} AS {kind})"
        else:
            left, right = f"TRY_CAST(replace({cell}, ',', '.') AS DOUBLE)", f"{value}::DOUBLE"
            left = f"nullif({left}, 'nan'::DOUBLE)"
        return f"coalesce({left} {self.operator} {right}, false)"


def parse_test(text: str, header: Sequence[str]) -> RowTest:
    """A column's own name may hold an operator, so the header has a say in where it ends."""
    splits = [
        RowTest(text[: m.start()].strip(), _SYNONYMS.get(m[0], m[0]), text[m.end() :].strip())
        for m in _OPERATOR.finditer(text)
        if m.start()
    ]
    if not splits:
        raise PvpError(
            "--where takes a column, one of = != < <= > >=, and a value, such as queue=420. Put "
            "it in quotes, or the shell takes < and > for itself."
        )
    test = next((each for each in splits if each.column in header), splits[0])
    ordered = rf"-?\d*\.?\d+|{_VERSION}|\d{{4}}-\d\d-\d\d([ T][\d:]+)?"
    if test.operator not in ("=", "!=") and not re.fullmatch(ordered, test.value, re.ASCII):
        raise PvpError(
            f"--where {test.column}{test.operator} needs a number, a patch or a date as YYYY-MM-DD."
        )
    return test
