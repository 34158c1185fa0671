"""Every reading that fits a file."""

import re
from dataclasses import replace

from pvp_pipeline.game_config import Columns
from pvp_pipeline.sources.files.exports.known import recognise
from pvp_pipeline.sources.files.formats.opening import DataFile
from pvp_pipeline.sources.files.formats.table import MisfitError
from pvp_pipeline.sources.files.inference import grids
from pvp_pipeline.sources.files.inference.by_game import by_game
from pvp_pipeline.sources.files.inference.by_player import by_player
from pvp_pipeline.sources.files.inference.candidate import Candidate, UnusableError
from pvp_pipeline.sources.files.inference.sample import Sample, share, take_sample
from pvp_pipeline.sources.files.layout import Header, unrecognised
from pvp_pipeline.sources.files.options import OUTCOMES

_MOST_TABLES = 30


def candidates(file: DataFile, given: Columns) -> list[Candidate]:
    """At least one, or else an error that says why there is none. What the user has `given` is
    respected, but is not among a candidate's options."""
    if known := recognise(file, given):
        return [Candidate(known[1], export=known[0].title)]
    found: list[Candidate] = []
    samples, refusal = [], None
    for _, table in zip(range(_MOST_TABLES), file.tables(given, lambda _: 0), strict=False):
        rows = table.part.get("rows", "")
        if not table.header or any(_lies_within(rows, candidate) for candidate in found):
            continue
        if {"battleTime", "battle.type"} <= {name.removeprefix("items.") for name in table.header}:
            raise UnusableError(
                f"{file.origin} is a Brawl Stars battle log, whose results are those of a player "
                "it does not name. `pvp import brawl_stars` works out who that is."
            )
        samples.append(sample := take_sample(file.db, table))
        try:
            readings = _readings(sample, given) if sample.named else []
        except UnusableError as error:
            refusal = refusal or UnusableError(f"{file.origin}{error}")
            continue
        found += [replace(c, options={**table.part, **c.options}) for c in readings]
    if found:
        # A doubtful reading of some other sheet or list is no rival to a sure one.
        return (len(samples) > 1 and _sure(found)) or found
    if refusal or not any(sample.named for sample in samples):
        raise refusal or UnusableError(f"{file.origin}: it has a header but no rows.")
    largest = max(samples, key=lambda s: len(s.columns) * len(s.columns[0].values))
    if _is_headless(largest):
        raise MisfitError(
            file.origin,
            ": its first row looks like a game, not a header. Add a header, or use --no-header "
            "and give the columns by number, such as --side-a 1 --side-b 2 --result 3.",
        )
    raise unrecognised(file.origin, Header(largest.table.header), largest.table.part)


def _readings(sample: Sample, given: Columns) -> list[Candidate]:
    if _is_headless(sample):
        return []
    stated = {option: value for option in OUTCOMES if (value := getattr(given, option))}
    if found := grids.chart(sample, given.games) or grids.signed(sample):
        return found
    try:
        players = by_player(sample)
    except UnusableError:
        # Several games of a series can look like one game of many sides.
        if found := _sure(by_game(sample, stated)):
            return found
        raise
    # Rows of players come first, or two team-mates' columns could pass for opponents.
    if _sure(players):
        return players
    return [*players, *by_game(sample, stated)] or grids.halves(sample)


def _sure(found: list[Candidate]) -> list[Candidate]:
    return [candidate for candidate in found if not candidate.doubt]


def _lies_within(rows: str, candidate: Candidate) -> bool:
    """A list inside a game that was read already would only repeat that game."""
    outer = candidate.options.get("rows")
    return bool(rows) and not candidate.doubt and (not outer or rows.startswith(f"{outer}."))


def _is_headless(sample: Sample) -> bool:
    """Whether the header's cells turn up again below it, as a game's would."""
    if sample.table.header == [str(n + 1) for n in range(len(sample.columns))]:
        return False
    repeated = share(column.name.lower() in column.counts for column in sample.columns)
    numbers = any(re.fullmatch(r"-?[\d.]+", column.name) for column in sample.columns)
    return repeated >= 0.6 and numbers and not _is_square(sample)


def _is_square(sample: Sample) -> bool:
    names = {column.name.lower() for column in sample.columns[1:]}
    return sample.columns[0].counts.keys() == names
