"""Each pick's edge by bracket and by context, and where it is out of line.

A pick is out of line in a slice when it differs there both from its other slices and from average.
The larger of the two p-values tests that (Berger 1982), with Holm's correction over the slices of
one kind, on the slice's own evidence. What is shown is the pick's shrunk strength plus its shrunk
departure there. Where it is out of line, the interval is that evidence's, stretched to hold what is
shown. Brackets with players are fitted one by one, since a player mostly stays in one.
"""

from collections.abc import Iterator

import numpy as np
import pandas as pd
from scipy.special import expit

from pvp_pipeline.balance.significance import FALSE_ALARM_RATE, Z95, holm
from pvp_pipeline.findings.fitted import Fitted
from pvp_pipeline.models.games.compositions import JOINER, Array
from pvp_pipeline.models.games.matchups import Matchups
from pvp_pipeline.models.games.seats import SeatedGames
from pvp_pipeline.models.players.adjustment import Adjustment
from pvp_pipeline.models.players.fit import strengths_in_part
from pvp_pipeline.models.rating.confounders import Confounder
from pvp_pipeline.models.rating.model import LEAST_GAMES_TO_TEST
from pvp_pipeline.models.slices import Sliced, in_part, pooled, slice_strengths

BRACKET, CONTEXT = "bracket", "context"
# Caps on time: each slice inverts a matrix of picks by picks.
MOST_SLICES, MOST_PICKS = 100, 1000
# A judgement: one slice is a part of the game, so it takes more than a point to matter.
_LEAST_EDGE = 0.02
_COLUMNS = [
    *("kind", "place", "slice", "slice_games", "element", "games"),
    *(
        f"{basis}{name}"
        for basis in ("", "as_played_")
        for name in ("value", "middle", "margin", "p_value")
    ),
    *("measured", "out_of_line", "as_played_out_of_line", "own_value", "own_error"),
]


def slice_table(fitted: Fitted) -> pd.DataFrame:
    if len(fitted.compositions.vocabulary.elements) > MOST_PICKS:
        return pd.DataFrame(columns=_COLUMNS)
    frames = [*_brackets(fitted), *_contexts(fitted)]
    if not frames:
        return pd.DataFrame(columns=_COLUMNS)
    table = pd.concat(frames, ignore_index=True)
    # A map and a mode may share a name.
    table = table.drop_duplicates(["kind", "slice", "element"])
    return table.assign(place=table.groupby(["kind", "slice"], sort=False).ngroup())[_COLUMNS]


def _brackets(fitted: Fitted) -> Iterator[pd.DataFrame]:
    if (games := fitted.patch.seated) is None:
        return
    chosen = _most_played(games.bracket, games.matchups)
    parts = [np.flatnonzero(games.bracket == number) for number in sorted(chosen)]
    if len(parts) > 1:
        rows = [games.matchups.take(part) for part in parts]
        played = raw = _as_played(fitted, rows)
        if players := fitted.players:
            raw = Sliced.stacked([_with_players(fitted, players, games, part) for part in parts])
        yield _frame(
            fitted, BRACKET, [games.brackets[n] for n in sorted(chosen)], rows, raw, played
        )


def _contexts(fitted: Fitted) -> Iterator[pd.DataFrame]:
    """One frame for each context column, such as the map and the mode."""
    vocabulary, rating = fitted.compositions.vocabulary, fitted.rating
    for column, parts in enumerate(vocabulary.context_parts[:-1].T):
        names = {
            part: context.split(JOINER)[column]
            for part, context in zip(parts, vocabulary.contexts, strict=True)
            if part >= 0
        }
        of_composition = parts[fitted.compositions.context]
        chosen = _most_played(of_composition[fitted.matchups.a], fitted.matchups)
        if len(chosen) < 2:
            continue
        rows = _split(fitted.matchups, of_composition, chosen)
        raw = played = _raw(fitted, rows, rating.elements.value, rating.confounders)
        if fitted.players:
            played = _as_played(fitted, _split(fitted.patch.matchups, of_composition, chosen))
        yield _frame(fitted, CONTEXT, [names[part] for part in chosen], rows, raw, played)


def _most_played(number: Array, rows: Matchups) -> list[int]:
    games = np.bincount(number + 1, rows.games)[1:]
    return [int(n) for n in np.argsort(-games, kind="stable")[:MOST_SLICES] if games[n]]


def _split(rows: Matchups, of_composition: Array, chosen: list[int]) -> list[Matchups]:
    part = of_composition[rows.a]
    return [rows.take(np.flatnonzero(part == each)) for each in chosen]


def _as_played(fitted: Fitted, parts: list[Matchups]) -> Sliced:
    return _raw(fitted, parts, fitted.as_played.value, fitted.rating.confounders)


def _raw(
    fitted: Fitted, parts: list[Matchups], overall: Array, confounders: tuple[Confounder, ...]
) -> Sliced:
    compositions = fitted.compositions
    return Sliced.stacked([slice_strengths(compositions, p, overall, confounders) for p in parts])


def _with_players(
    fitted: Fitted, players: Adjustment, games: SeatedGames, rows: Array
) -> tuple[Array, Array, Array]:
    assert players.experience_offset is not None
    compositions, part = fitted.compositions, games.take(rows)
    found = strengths_in_part(
        compositions,
        part,
        list(players.confounders),
        players.variances,
        players.experience_offset[rows],
    )
    played = part.matchups.without_mirrors().appearances(len(compositions))
    return *found, played @ compositions.counts


def _frame(
    fitted: Fitted, kind: str, names: list[str], rows: list[Matchups], raw: Sliced, played: Sliced
) -> pd.DataFrame:
    measured = raw.games >= fitted.settings.min_games
    tested = (raw.games >= LEAST_GAMES_TO_TEST) & ~fitted.is_remainder
    slices, elements = np.indices(raw.games.shape).reshape(2, -1)
    columns = {"games": raw.games, "measured": measured}
    for prefix, sliced, overall, readings in (
        ("", raw, fitted.rating.elements, fitted.readings),
        ("as_played_", played, fitted.as_played, fitted.as_played_readings),
    ):
        shared = pooled(sliced)
        # Doubt about a pick's players is common to its slices, so pooling them does not lessen it.
        common = np.maximum(readings.error**2 - 1 / (1 / sliced.variance).sum(axis=0), 0)
        error = np.sqrt(sliced.variance + common)
        z = np.minimum(np.abs(shared.apart) / shared.apart_error, np.abs(sliced.value) / error)
        p_value = np.full(z.shape, np.nan)
        p_value[tested] = holm(z[tested], np.ones(tested.sum()))
        # A pick that is too strong everywhere is not out of line where it is less so.
        further = (shared.apart * shared.value > 0) & (
            np.abs(expit(shared.value) - 0.5) >= _LEAST_EDGE
        )
        # Against the slice's own average pick.
        average = np.average(overall.value + shared.departure, 1, raw.games + 1e-9, keepdims=True)
        value, middle, margin = in_part(
            overall, shared.departure - average, shared.departure_variance**0.5
        )
        out_of_line = (p_value < FALSE_ALARM_RATE) & further & (value * sliced.value > 0)
        low = np.minimum(sliced.value - Z95 * error, value)
        high = np.maximum(sliced.value + Z95 * error, value)
        middle = np.where(out_of_line, (low + high) / 2, middle)
        margin = np.where(out_of_line, (high - low) / 2, margin)
        if not prefix:
            columns |= {"own_value": shared.value, "own_error": np.sqrt(shared.variance + common)}
        columns |= {
            f"{prefix}value": value,
            f"{prefix}middle": middle,
            f"{prefix}margin": margin,
            f"{prefix}p_value": p_value,
            f"{prefix}out_of_line": out_of_line,
        }
    frame = pd.DataFrame({name: values.ravel() for name, values in columns.items()}).assign(
        kind=kind,
        slice=np.array(names, object)[slices],
        slice_games=np.array([part.games.sum() for part in rows])[slices],
        element=np.array(fitted.compositions.vocabulary.elements, object)[elements],
    )
    return frame[frame["games"] > 0]
