"""Apply a game's rules to one patch's figures, and put what is found into sentences."""

from collections.abc import Collection
from dataclasses import dataclass, field
from typing import Any, Protocol

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from scipy.special import expit

from pvp_pipeline.alarms import evidence
from pvp_pipeline.alarms.figures import Figures
from pvp_pipeline.alarms.judgement import EDGE, PICK_RATE, TOP_D, Finding, Judgement
from pvp_pipeline.alarms.rules import Rules
from pvp_pipeline.balance.significance import Z95

# Judgements. A large roster always has a tail of rare picks, so a rule is undecided only when
# vague picks make up a tenth of play, or one that looks broken has half an even share.
_MOST_VAGUE, _COMMON = 0.1, 0.5
_STRONG, _WEAK, _PICKED = "strong", "weak", "picked"


class Names(Protocol):
    def element(self, element: str) -> str: ...
    def context(self, context: str) -> str: ...


def judge(figures: Figures, rules: Rules, names: Names) -> Judgement:
    judging = _Judging(figures, names)
    judging.excuse(rules.exempt)
    if rules.max_points:
        judging.edges(EDGE, figures.picks.assign(games=figures.picks.pick_rate), rules.max_points)
    limits = {"bracket": rules.max_points_in_bracket, "context": rules.max_points_in_context}
    for kind, slices in figures.slices.groupby("kind") if len(figures.slices) else ():
        if limits[kind]:
            judging.edges(f"{EDGE}_in_{kind}", slices, limits[kind])
    if cap := rules.max_pick_rate:
        judging.pick_rates(evidence.usual_cap(figures.picks.pick_rate) if cap == "auto" else cap)
    if least := rules.least_top_d(figures.picks.pick_rate.sum()):
        judging.top_d(least, rules.top_d_points)
    return judging.found


@dataclass
class _Judging:
    figures: Figures
    names: Names
    found: Judgement = field(default_factory=Judgement)
    excused: set[str] = field(default_factory=set)

    def excuse(self, exempt: Collection[str]) -> None:
        """Remainders, and the exempt by id or display name in any case."""
        self.excused |= self.figures.remainders
        spellings = {
            pick: {pick.casefold(), self.names.element(pick).casefold()}
            for pick in (self.figures.picks.element if exempt else ())
        }
        for name in exempt:
            meant = {pick for pick, known in spellings.items() if name.casefold() in known}
            self.excused |= meant
            if not meant:
                self.found.notes.append(f"The exempt pick {name!r} was not played in this patch.")

    def edges(self, rule: str, rows: pd.DataFrame, points: float) -> None:
        rows, tested = self._apply(rule, rows)
        seen = evidence.edges(tested.value.to_numpy(), tested.error.to_numpy(), points)
        overall = {each.cause for each in self.found.breaches if each.rule == EDGE}
        for pick in _beyond(tested, seen, tested.value.abs()):
            way = _STRONG if pick.value > 0 else _WEAK
            # A pick that breaks the rule overall need not be listed again for every map.
            if (cause := f"{way} {pick.element}") in overall:
                continue
            edge, low, high = 100 * expit(pick.value + np.array([0, -Z95, Z95]) * pick.error) - 50
            text = (
                f"{self.names.element(pick.element)} is too {way}{self._place(pick)}: {edge:+.1f} "
                f"points (likely {low:+.1f} to {high:+.1f}){self._practice(pick)}; the limit is "
                f"{points:g}."
            )
            self.found.findings.append(Finding(rule, cause, pick.spot, text, pick.clear))
        self._doubt(rule, rows, seen, f"could be {2 * points:g} points from average")

    def pick_rates(self, cap: float) -> None:
        if cap >= 1:
            return
        picks = self.figures.picks
        rows, tested = self._apply(PICK_RATE, picks.assign(games=picks.pick_rate))
        seen = evidence.pick_rates(tested.pick_rate.to_numpy(), self.figures.games, cap)
        for pick in _beyond(tested, seen, tested.pick_rate):
            text = (
                f"{self.names.element(pick.element)} is picked too often: by "
                f"{pick.pick_rate:.1%} of sides; the cap is {cap:.1%}."
            )
            cause = f"{_PICKED} {pick.element}"
            self.found.findings.append(Finding(PICK_RATE, cause, pick.spot, text, pick.clear))
        self._doubt(PICK_RATE, rows, seen, "could be well over the cap")

    def top_d(self, least: int, points: float) -> None:
        self.found.applied.append(TOP_D)
        measured = len(self.figures.ratings)
        if self.figures.too_small or measured < least:
            self.found.too_few[TOP_D] = "too few compositions have enough games to be counted"
            self.found.unmeasured.add(TOP_D)
            return
        count, most = self._top_d(self.excused, points)
        if count >= least:
            return
        # Where a pick that is too strong is all that is wrong, the studio has been told already.
        strong = {f.cause: f.cause.partition(" ")[2] for f in self.found.breaches}
        strong = {cause: pick for cause, pick in strong.items() if cause.startswith(_STRONG)}
        explained = strong and self._top_d({*self.excused, *strong.values()}, points)[0] >= least
        text = (
            f"Top-D is {count:,}: too few compositions are within {points:g} points of the best; "
            f"the least allowed is {least:,}."
        )
        cause = next(iter(strong)) if explained else TOP_D
        self.found.findings.append(Finding(TOP_D, cause, TOP_D, text, most < least))
        if most >= least:
            self.found.too_few[TOP_D] = f"Top-D is {count:,}, but could be as much as {most:,}"

    def _top_d(self, excused: set[str], points: float) -> tuple[int, int]:
        """An excused pick counts, but does not set the pace."""
        ratings = self.figures.ratings
        may_lead = np.ones(len(ratings), bool)
        for pick in excused:
            written = f'+"{pick}"+' if "+" in pick else f"+{pick}+"
            holds = ("+" + ratings.composition + "+").str.contains(written, regex=False)
            may_lead &= ~(holds | (ratings.composition == pick)).to_numpy(bool)
        if not may_lead.any():
            return len(ratings), len(ratings)
        return evidence.top_d(ratings.value.to_numpy(), ratings.error.to_numpy(), may_lead, points)

    def _apply(self, rule: str, rows: pd.DataFrame) -> tuple[pd.DataFrame, pd.DataFrame]:
        """The rows that a rule covers, and those of them that are measured."""
        self.found.applied.append(rule)
        rows = rows[~rows.element.isin(self.excused)]
        rows = rows.assign(spot=f"{rule} " + rows.element + " " + rows.get("slice", ""))
        self.found.unmeasured |= set(rows.spot[~rows.measured])
        return rows, rows[rows.measured]

    def _doubt(self, rule: str, rows: pd.DataFrame, seen: evidence.Evidence, risk: str) -> None:
        share = (rows.games / rows.games.sum()).to_numpy()
        measured = rows.measured.to_numpy(bool)
        vague, beyond = ~measured, np.zeros(len(rows), bool)
        vague[measured], beyond[measured] = seen.vague, seen.beyond
        if (
            share[vague].sum() > _MOST_VAGUE
            or (vague & beyond & (share * len(rows) > _COMMON)).any()
        ):
            some, every = rows.element[vague].nunique(), rows.element.nunique()
            self.found.too_few[rule] = f"{some:,} of {every:,} picks {risk}"

    def _practice(self, pick: Any) -> str:
        if (caveat := self.figures.caveats.get(pick.element)) is None:
            return ""
        return f" for practised players{caveat if pick.value < 0 else ''}"

    def _place(self, pick: Any) -> str:
        if not hasattr(pick, "slice"):
            return ""
        name = self.names.context(pick.slice)
        return f" in the bracket {name}" if pick.kind == "bracket" else f" in {name}"


def _beyond(rows: pd.DataFrame, seen: evidence.Evidence, size: NDArray) -> list[Any]:
    """The rows beyond their limit: the clear ones first, and then the largest."""
    rows = rows.assign(clear=seen.clear, extent=size)[seen.beyond]
    return list(rows.sort_values(["clear", "extent"], ascending=False).itertuples())
