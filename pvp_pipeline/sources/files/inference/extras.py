"""What a file of any shape may have beside picks and results: patch, date, id and bracket."""

from collections import defaultdict
from collections.abc import Hashable, Iterable, Sequence

from pvp_pipeline.sources.files.inference import words
from pvp_pipeline.sources.files.inference.candidate import Options
from pvp_pipeline.sources.files.inference.sample import NEARLY_ALL, Column, Sample, share

_FILLER = words.MATCH | {"id", "no", "number", "name", "info", "avg", "average"}
_DATED = frozenset({"date", "time", "timestamp", "datetime", "at", "played", "day", "creation"})
_CERTAIN_DATE = (
    r"(19|20)\d\d([-/]\d\d?[-/]\d\d?([ t]\d.*)?|[01]\d[0-3]\d(t\d{6}.*)?)|1\d{9}(\d{3})?"
)
_IDS = words.MATCH | {"id", "uid", "uuid", "guid", "key", "unique", "unq", "hash", "metadata"}
_MOST_BRACKETS = 40
# Shorter ids are usually row numbers, which the next file would use again for other games.
_SHORTEST_ID = 7


def common_options(sample: Sample) -> Options:
    found = {
        "patch_column": _named(sample, {"patch"}, {"version"}) or _named(sample, {"version"}),
        "date": [
            column
            for column in sample.named
            if (_DATED | {"created", "start", "started"}) & set(column.words)
            and column.share(_CERTAIN_DATE) >= NEARLY_ALL
        ][:1],
        "bracket": [
            column
            for column in _named(sample, {"rank", "tier", "bracket"})
            if column.is_text and len(column.counts) <= _MOST_BRACKETS
        ],
    }
    return {option: columns[0].name for option, columns in found.items() if len(columns) == 1}


def context_option(sample: Sample) -> Options:
    """Only ever suggested, since a context splits every rating."""
    columns = [c for c in _named(sample, {"map", "mode", "stage"}) if len(c.counts) > 1]
    return {"context": tuple(column.name for column in columns)} if columns else {}


def id_columns(sample: Sample) -> list[Column]:
    """Those named like a match's id, the likeliest first."""
    allowed = _IDS | {"no", "number", "num", "info"}
    found = [c for c in sample.named if _IDS & set(c.words) and set(c.words) <= allowed]
    return sorted(found, key=lambda c: (not words.MATCH & set(c.words), -len(c.counts)))


def id_options(sample: Sample, games: Sequence[Hashable]) -> Options:
    """`games` tell apart the rows that cannot be one game, whichever side is listed first."""
    for column in id_columns(sample):
        rows = defaultdict(list)
        for key, game in zip(column.values, games, strict=True):
            rows[key].append(game)
        repeated = [each for key, each in rows.items() if key and len(each) > 1]
        agree = share(len(set(each)) == 1 for each in repeated) >= 0.98
        doubled = agree and len(repeated) >= NEARLY_ALL * len(rows) > 1
        is_long = column.share(f".{{{_SHORTEST_ID},}}") >= NEARLY_ALL
        if doubled:
            return {"match_id": column.name, "neutral_sides": True}
        if is_long and (agree or not repeated) and words.MATCH & set(column.words):
            return {"match_id": column.name}
    return {}


def _named(sample: Sample, kinds: Iterable[str], also: Iterable[str] = ()) -> list[Column]:
    kinds, allowed = set(kinds), _FILLER | {*kinds, *also}
    names = {c: set(words.words_of(c.name.rpartition(".")[2])) for c in sample.named}
    return [column for column, name in names.items() if name & kinds and name <= allowed]
