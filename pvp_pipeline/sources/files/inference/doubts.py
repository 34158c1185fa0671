"""Reasons to ask before reading a table with both sides in a row."""

from pvp_pipeline.sources.files.inference import words
from pvp_pipeline.sources.files.inference.axes import UNMARKED, VERSUS, Axis
from pvp_pipeline.sources.files.inference.counts import games_column
from pvp_pipeline.sources.files.inference.families import FEW_ROWS, Family, Likeness, families_of
from pvp_pipeline.sources.files.inference.sample import NEARLY_ALL, Column, Sample, overlap, share
from pvp_pipeline.sources.files.inference.verdicts import Verdict, is_result

_LONGEST_SERIES = 9


def doubt_about(sample: Sample, axis: Axis, picks: Family, verdict: Verdict) -> str | None:
    first, second = picks.names(0)[0], picks.names(1)[0]
    proven = verdict.named is picks or "result" not in verdict.options
    if picks.likeness == Likeness.PEOPLE and not picks.mirrors:
        personal = picks.label & (words.PLAYER | {"name", "id"}) and not picks.label & words.TEAM
        if personal:
            return f"{first} and {second} look like players, whose names would be published"
    if picks.likeness == Likeness.UNLABELLED and not proven and len(families_of(axis)) > 1:
        return f"{first} and {second} may not be the picks"
    if axis.marks == UNMARKED and verdict.named is not picks:
        return f"only their values suggest that {first} plays against {second}"
    games = games_column(sample) if "result" in verdict.options else None
    if games and max(filter(None, games.numbers), default=0) > _LONGEST_SERIES:
        return f"{games.name} may count the games of each row"
    if not proven and _could_be_team_mates(sample, axis, picks, verdict):
        return f"{first} and {second} could be team-mates"
    if _is_someones_log(axis, picks, verdict, sample):
        return f"{verdict.options['result']} may be the result of whoever kept the log"
    if stray := next((c for c in sample.named if _is_stray(c, axis, picks)), None):
        return f"{stray.name} holds picks too"
    return None


def _could_be_team_mates(sample: Sample, axis: Axis, picks: Family, verdict: Verdict) -> bool:
    """`pick1,pick2,won` may be one team and how it did, if the two picks are never the same."""
    sided = picks.label & (words.TEAM | words.SEAT | words.PLAYER) or len(axis.pairs) > 1
    names_side = axis.side_of(words.words_of(verdict.options["result"])) is not None
    if not axis.marks[0].isdigit() or sided or picks.mirrors or names_side:
        return False
    has_side = any(set(c.words) - words.LABEL in ({"team"}, {"side"}) for c in sample.named)
    return "a_wins" not in verdict.options and (has_side or len(picks.teams) >= FEW_ROWS)


def _is_someones_log(axis: Axis, picks: Family, verdict: Verdict, sample: Sample) -> bool:
    """With `my_side` in the file, `won` is not about the first side."""
    result = words.words_of(verdict.options.get("result", ""))
    if (
        not result
        or verdict.named
        or "a_wins" in verdict.options
        or axis.side_of(result) is not None
    ):
        return False
    return axis.marks != VERSUS and any(
        {"side", "team", "color", "colour"} & set(column.words)
        and set(column.words) <= words.OWN | words.TEAM | {"color", "colour"}
        and {axis.side_of(words.words_of(value)) for value in column.counts} == {0, 1}
        for column in sample.named
        if column not in picks.columns and len(column.counts) == 2
    )


def _is_stray(column: Column, axis: Axis, picks: Family) -> bool:
    """A column of picks that the reading does not account for."""
    if column in picks.columns or not (column.is_text and picks.is_text):
        return False
    if words.BAN & set(column.words) or is_result(column, axis):
        return False
    if len(column.vocabulary) < 3 or overlap([column], picks.columns) < 0.5:
        return False
    rows = zip(column.items, picks.teams, strict=True)
    return share(set(items) <= {*a, *b} for items, (a, b) in rows if items) < NEARLY_ALL
