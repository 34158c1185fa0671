"""Summary rows among players' rows, such as a team's totals."""

import re
from collections.abc import Sequence

from pvp_pipeline.sources.files.inference.sample import NEARLY_ALL, Column, Sample, share

_SUMMARY = re.compile(r"(team|side)?[ _]?(team|totals?|summary|sum|all|overall)")


def summary_test(sample: Sample, picks: Sequence[Column]) -> str | None:
    """The `--where` test that leaves out the rows with no pick, if one column marks them."""
    cells = zip(*(column.values for column in picks), strict=True)
    bare = [not any(row) or bool(_SUMMARY.fullmatch(row[0])) for row in cells]
    if not any(bare):
        return None
    for column in sample.named:
        for mark in filter(_SUMMARY.fullmatch, column.counts):
            marked = [value == mark for value in column.values]
            either = [m and b for m, b in zip(marked, bare, strict=True) if m or b]
            if share(either) >= NEARLY_ALL:
                return f"{column.name}!={_as_written(sample, column, mark)}"
    return None


def _as_written(sample: Sample, column: Column, value: str) -> str:
    cell = f"tidy(c{column.position})"
    query = f"SELECT {cell} FROM ({sample.query}) WHERE lower({cell}) = ? LIMIT 1"
    return next((written for (written,) in sample.db.execute(query, [value]).fetchall()), value)
