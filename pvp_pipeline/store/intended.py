"""`changes.csv`: the nerfs and buffs that each patch was meant to make."""

import csv
import io
from pathlib import Path

from pvp_pipeline.errors import PvpError
from pvp_pipeline.store.atomic import write_atomically

# By patch, then by pick: `nerf` or `buff`.
Intended = dict[str, dict[str, str]]

_HEADER = ["patch", "pick", "change"]


def read_intended(path: Path) -> Intended:
    try:
        text = path.read_text("utf-8-sig")
    except UnicodeDecodeError:
        raise PvpError(f"{path} is not UTF-8 text. Save it as CSV UTF-8.") from None
    intended: Intended = {}
    delimiter = max(",;\t", key=text.partition("\n")[0].count)
    for number, cells in enumerate(csv.reader(io.StringIO(text), delimiter=delimiter), 1):
        cells = [cell.strip() for cell in cells]
        if not any(cells) or [cell.lower() for cell in cells] == _HEADER:
            continue
        change = cells[-1].lower().removesuffix("ed")
        if len(cells) != len(_HEADER) or not all(cells) or change not in ("nerf", "buff"):
            raise PvpError(f"{path}, row {number}: expected a patch, a pick, and nerf or buff.")
        intended.setdefault(cells[0], {})[cells[1]] = change
    return intended


def write_intended(path: Path, intended: Intended) -> None:
    rows = [(patch, *change) for patch, picks in intended.items() for change in picks.items()]
    csv.writer(text := io.StringIO(), lineterminator="\n").writerows([_HEADER, *rows])
    write_atomically(path, text.getvalue())
