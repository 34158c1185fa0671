"""Settle on a file's options: those saved, the standard names, a known export, or inference."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace

from pvp_pipeline.errors import PvpError
from pvp_pipeline.game_config import Columns
from pvp_pipeline.sources.files.formats.opening import DataFile
from pvp_pipeline.sources.files.formats.table import MisfitError
from pvp_pipeline.sources.files.inference.candidate import Candidate
from pvp_pipeline.sources.files.inference.guess import candidates
from pvp_pipeline.sources.files.options import BANS, PLAYERS, as_flags, has_shape, overlaid, updated
from pvp_pipeline.sources.files.sheet import Sheet
from pvp_pipeline.sources.files.wording import in_words

_MOST_OFFERED = 6
_DISPENSABLE = {*PLAYERS, *BANS, "date", "bracket", "role", "roles", "sheet", "patch", "encoding"}


@dataclass(frozen=True)
class Settled:
    """`columns` are explicit, so saving them fixes the reading. The rest is from `Candidate`."""

    columns: Columns
    inferred: bool = False
    export: str | None = None
    doubt: str | None = None
    extras: Mapping[str, object] = field(default_factory=dict)

    def explained(self, origin: str) -> str:
        known = f" as an export of {self.export}" if self.export else ""
        return f"{origin} is read{known} with {as_flags(self.columns)}\n  {in_words(self.columns)}"


class UnsureError(PvpError):
    """A file that the user must choose a reading for."""

    def __init__(self, origin: str, choices: Sequence[Settled]) -> None:
        self.origin, self.choices = origin, choices
        ways = f"in {len(choices)} ways" if len(choices) > 1 else "in one way, but not for sure"
        self.question = f"{origin} can be read {ways}:" + "".join(
            f"\n\n{number}. {in_words(each.columns)}"
            + (f" But {each.doubt}." if each.doubt else "")
            + f"\n   {as_flags(each.columns)}"
            for number, each in enumerate(choices, 1)
        )
        super().__init__(
            f"{self.question}\n\nNothing was added. Give the options that are right; `pvp inspect` "
            "with them shows some games as they would be read."
        )


def settle(file: DataFile, saved: Columns, options: Mapping[str, object]) -> Settled:
    """`options` are the user's for this file, and `saved` those of the game's earlier ones.
    Raises `UnsureError` unless exactly one reading fits."""
    given, misfits = updated(Columns(), options), []
    for columns in dict.fromkeys([updated(saved, options), given]):
        try:
            if has_shape(columns) or not columns.export:
                Sheet.of(file, columns, outcome=True)
                return Settled(columns)
        except MisfitError as error:
            misfits.append(error)
    if has_shape(given):
        raise misfits[0]
    try:
        found = [_with_given(each, options) for each in candidates(file, given)]
    except MisfitError:
        if has_shape(saved) and misfits:
            raise misfits[0] from None
        raise
    if has_shape(saved) and _has_the_sides(file, saved):
        # A file like the earlier ones may lack their dates, say, but what the user knows about
        # their results and filters must not give way to a guess.
        kept = _essence(updated(saved, options))
        found = [replace(each, doubt=None) for each in found if _essence(each.columns) == kept]
        if not found:
            raise misfits[0]
    if len(found) > 1 or found[0].doubt:
        raise UnsureError(file.origin, found[:_MOST_OFFERED])
    return found[0]


def _has_the_sides(file: DataFile, columns: Columns) -> bool:
    try:
        Sheet.of(file, columns.model_copy(update={"context": ()}), outcome=False)
    except MisfitError:
        return False
    return True


def _essence(columns: Columns) -> dict[str, object]:
    return columns.model_dump(exclude=_DISPENSABLE)


def _with_given(candidate: Candidate, options: Mapping[str, object]) -> Settled:
    inferred = Columns.parse(candidate.options, "The inferred options")
    columns = overlaid(inferred, options)
    if columns.result and columns.result == inferred.result:
        # Naming the column that was found anyway does not undo what its values mean.
        columns = overlaid(inferred, {o: v for o, v in options.items() if o != "result"})
    where = tuple(dict.fromkeys(inferred.where + columns.where))
    extras = {o: value for o, value in candidate.extras.items() if o not in options}
    columns = columns.model_copy(update={"where": where})
    return Settled(columns, True, candidate.export, candidate.doubt, extras)
