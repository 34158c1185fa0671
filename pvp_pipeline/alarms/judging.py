"""Apply a game's rules to one patch's figures, and put what is found into sentences."""

from collections.abc import Collection
from dataclasses import dataclass, field, replace
from functools import cached_property
from math import ceil
from typing import Any, Protocol

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from scipy.special import expit

from pvp_pipeline.alarms import evidence
from pvp_pipeline.alarms.figures import Figures
from pvp_pipeline.alarms.judgement import EDGE, PICK_RATE, TOP_D, Finding, Judgement
from pvp_pipeline.alarms.rules import Rules
from pvp_pipeline.balance.bystanders import bystanders
from pvp_pipeline.balance.significance import FALSE_ALARM_RATE, Z95, holm
from pvp_pipeline.findings import certainty
from pvp_pipeline.models.rating.model import LEAST_GAMES_TO_TEST

# Judgements. A large roster always has a tail of rare picks, so a rule is undecided only when
# vague picks make up a tenth of play, or one that looks broken has half an even share.
_MOST_VAGUE, _COMMON = 0.1, 0.5
_STRONG, _WEAK, _PICKED = "strong", "weak", "picked"


class Names(Protocol):
    def element(self, element: str) -> str: ...
    def context(self, context: str) -> str: ...


def judge(figures: Figures, rules: Rules, names: Names, *, repeated: bool) -> Judgement:
    """With `repeated`, the tests hold however often the patch is judged as it grows."""
    judging = _Judging(figures, names, repeated)
    judging.excuse(rules.exempt)
    if rules.max_points:
        judging.edges(EDGE, figures.picks, rules.max_points)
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
    repeated: bool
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
        rows = self._covered(rule, rows)
        tested = rows[rows.games >= LEAST_GAMES_TO_TEST]
        value, error = tested.value.to_numpy(), tested.error.to_numpy()
        seen = evidence.edges(value, error, points, repeated=self.repeated)
        if rule != EDGE:
            # A slice with few games follows the others, so its narrow interval settles nothing.
            thin = ~tested.measured.to_numpy(bool) & ~seen.clear
            seen = replace(seen, vague=seen.vague | thin, unsettled=seen.unsettled | thin)
        not_zero = holm(value, error, repeated=self.repeated) < FALSE_ALARM_RATE
        # The report's word stands.
        reported = tested.get("off_average" if rule == EDGE else "out_of_line", False)
        tested = tested.assign(off_average=reported | seen.beyond & not_zero)
        noted = _of_note(tested.assign(extent=np.abs(value)), seen)
        overall = {each.cause for each in self.found.breaches if each.rule == EDGE}
        for pick in self._to_blame(noted):
            # A pick that breaks the rule overall need not be listed again for every map.
            if (cause := f"{_STRONG if pick.value > 0 else _WEAK} {pick.element}") not in overall:
                self._add(rule, cause, pick, self._edge_text(pick, points))
        risk = f"could be {2 * points:g} points from average"
        bound = self._ruled_out(2 * points) if rule == EDGE else ""
        self._doubt(rule, rows, tested, seen, risk + bound)

    def _to_blame(self, noted: list[Any]) -> list[Any]:
        """Without the bystanders, unless theirs are the only breaches: a pick that fills nearly
        every seat is itself close to the average, however strong it is."""
        dragged = self._judged[self._judged.bystander].set_index("element").value

        def spared(pick: Any) -> bool:
            same_way = pick.value * dragged.get(pick.element, 0) > 0
            return bool(same_way and not getattr(pick, "out_of_line", False))

        others_breach = any(pick.clear and not spared(pick) for pick in noted)
        return [pick for pick in noted if not spared(pick) or (pick.clear and not others_breach)]

    @cached_property
    def _judged(self) -> pd.DataFrame:
        """The picks that the report tests, and whether each is a `bystander`."""
        picks = self.figures.picks[~self.figures.picks.element.isin(self.figures.remainders)]
        value, error, clear = (picks[name].to_numpy() for name in ("value", "error", "off_average"))
        group = np.broadcast_to(picks.get("element_group", 0), len(picks))
        tested = picks.games.to_numpy() >= LEAST_GAMES_TO_TEST
        return picks.assign(bystander=bystanders(value, error, clear, group, tested))

    def pick_rates(self, cap: float) -> None:
        if cap >= 1:
            return
        rows, games = self._covered(PICK_RATE, self.figures.picks), self.figures.games
        tested = rows[rows.games >= LEAST_GAMES_TO_TEST]
        rates, by_player = tested.pick_rate.to_numpy(), tested.pick_rate_error.to_numpy(float)
        seen = evidence.pick_rates(rates, by_player, games, cap, repeated=self.repeated)
        even = min(self.figures.picks.pick_rate.mean(), cap)
        popular = evidence.pick_rates(rates, by_player, games, even, repeated=self.repeated).clear
        for pick in _of_note(tested.assign(extent=rates, off_average=seen.beyond & popular), seen):
            name, rate = self.names.element(pick.element), f"{pick.pick_rate:.1%} of sides"
            text = (
                f"{name} is picked too often: by {rate}; the cap is {cap:.1%}."
                if pick.clear
                else f"{name} is picked by {rate}, which is not clearly over the cap of {cap:.1%}."
            )
            self._add(PICK_RATE, f"{_PICKED} {pick.element}", pick, text)
        # A pick that is too rare to test is under the cap, unless the whole patch is a few games.
        rows = rows if games * cap < LEAST_GAMES_TO_TEST else tested
        self._doubt(PICK_RATE, rows, tested, seen, "could be well over the cap")

    def top_d(self, least: int, points: float) -> None:
        self.found.applied.append(TOP_D)
        if len(self.figures.ratings) < least:
            self.found.too_few[TOP_D] = "too few compositions have enough games to be counted"
            self.found.unsettled.add(TOP_D)
            return
        may_lead = self._may_lead(self.excused)
        own = self._top_d(may_lead, least, points)
        reported = self.figures.top_d if may_lead.all() else None
        looks_low = (own.count if reported is None else reported) < least
        clear, said = own.most < least, f"at most {own.most:,}"
        if reported is not None:
            said = (
                f"{reported:,}"
                if looks_low or not clear
                else f"{said} on the games alone, and {reported:,} in the report"
            )
        if not clear and (looks_low or own.vague):
            self.found.unsettled.add(TOP_D)
            doubt = f"be {least:,} or more" if looks_low else f"be under {least:,}"
            self.found.too_few[TOP_D] = (
                f"Top-D could be under {least:,}, or as much as {own.most:,}"
                if reported is None
                else f"Top-D is {said}, but could {doubt}"
            )
        if own.count >= least:
            return
        # Where a pick that is too strong is all that is wrong, the studio has been told already.
        strong = {f.cause: f.cause.partition(" ")[2] for f in self.found.breaches}
        strong = {cause: pick for cause, pick in strong.items() if cause.startswith(_STRONG)}
        without = self._may_lead(set(strong.values())) & may_lead
        explained = strong and self._top_d(without, least, points).most >= least
        text = (
            f"Top-D is {said}: too few compositions are within {points:g} points of the best; "
            f"the least allowed is {least:,}."
            if clear
            else f"Top-D may still be under {least:,}."
        )
        cause = next(iter(strong)) if explained else TOP_D
        self.found.findings.append(Finding(TOP_D, cause, TOP_D, text, clear))

    def _may_lead(self, excused: set[str]) -> NDArray:
        """An excused pick counts in Top-D, but does not set the pace."""
        ratings = self.figures.ratings
        may_lead = np.ones(len(ratings), bool)
        for pick in excused:
            written = f'+"{pick}"+' if "+" in pick else f"+{pick}+"
            holds = ("+" + ratings.composition + "+").str.contains(written, regex=False)
            may_lead &= ~(holds | (ratings.composition == pick)).to_numpy(bool)
        return may_lead

    def _top_d(self, may_lead: NDArray, least: int, points: float) -> evidence.TopD:
        if not may_lead.any():
            return evidence.TopD(len(may_lead), len(may_lead), vague=False)
        value, error, share = self.figures.ratings[["value", "error", "pick_rate"]].to_numpy().T
        return evidence.top_d(value, error, share, may_lead, points, least, repeated=self.repeated)

    def _covered(self, rule: str, rows: pd.DataFrame) -> pd.DataFrame:
        self.found.applied.append(rule)
        rows = rows[~rows.element.isin(self.excused)]
        return rows.assign(spot=f"{rule} " + rows.element + " " + rows.get("slice", ""))

    def _add(self, rule: str, cause: str, pick: Any, text: str) -> None:
        self.found.findings.append(
            Finding(rule, cause, pick.spot, text, pick.clear, pick.off_average, pick.beyond)
        )

    def _doubt(
        self,
        rule: str,
        rows: pd.DataFrame,
        tested: pd.DataFrame,
        seen: evidence.Evidence,
        risk: str,
    ) -> None:
        """Note what the games leave open. That is every row that could not be `tested`."""
        self.found.unsettled |= set(rows.spot) - set(tested.spot[~seen.unsettled])
        share, is_tested = (rows.games / rows.games.sum()).to_numpy(), rows.index.isin(tested.index)
        vague, beyond = ~is_tested, np.zeros(len(rows), bool)
        vague[is_tested], beyond[is_tested] = seen.vague, seen.beyond
        if (
            share[vague].sum() > _MOST_VAGUE
            or (vague & beyond & (share * len(rows) > _COMMON)).any()
        ):
            some, every = rows.element[vague].nunique(), rows.element.nunique()
            self.found.too_few[rule] = f"{some:,} of {every:,} picks {risk}"

    def _ruled_out(self, gross: float) -> str:
        """The report's bound on every edge as a sentence, if it leaves `gross` points open."""
        picks = self._judged
        if not (picks.games >= LEAST_GAMES_TO_TEST).any():
            return ""
        value, error, games, clear = (
            picks[name].to_numpy() for name in ("value", "error", "games", "off_average")
        )
        clear = clear & ~picks.bystander.to_numpy()
        known = certainty.Certainty(value, error, games, clear, self.figures.games)
        if known.limit is None or not gross <= 100 * known.limit <= certainty.WIDEST_POINTS:
            return ""
        left_out = {"clearly off average": clear.sum(), "too little tested": known.unknown.sum()}
        apart = " and ".join(f"{count:,} {why}" for why, count in left_out.items() if count)
        subject = f"Apart from {apart}, none" if apart else "None"
        average = "the average of the rest" if clear.any() else "average"
        return f". {subject} is over {ceil(100 * known.limit)} points off {average}"

    def _edge_text(self, pick: Any, points: float) -> str:
        name, place, limit = self.names.element(pick.element), self._place(pick), f"{points:g}"
        way, side = (_STRONG, "above") if pick.value > 0 else (_WEAK, "below")
        near, middle, far = np.sort(100 * np.sign(pick.value) * np.array(_reported(pick)))
        if pick.clear:
            figures = self._figures(pick, borne_out=round(near, 1) > points)
            return f"{name} is too {way}{place}: {figures}; the limit is {limit}."
        if not pick.off_average:
            figures = self._figures(pick, borne_out=round(middle, 1) > points)
            return f"{name} may still be too {way}{place}: {figures}; the limit is {limit}."
        figures = self._figures(pick, borne_out=round(near, 1) > 0)
        within = max(100 * _edge(abs(pick.value) + Z95 * pick.error), far) < points
        standing = f"{'within' if within else 'not clearly past'} the limit of {limit}"
        # One interval can lie past the limit, as some among many will by chance.
        but = "but, given how many figures are tested," if round(near, 1) >= points else "but"
        return f"{name} is clearly {side} average{place}, {but} {standing}: {figures}."

    def _figures(self, pick: Any, *, borne_out: bool) -> str:
        """The report's edge. If shrinking leaves that short of what is said, the pick's own too."""
        reported = _interval(*_reported(pick))
        own = _interval(*(_edge(pick.value + z * pick.error) for z in (0, -Z95, Z95)))
        if borne_out or own == reported:
            return reported + self._practice(pick)
        shrunk = f"which the report shrinks to {100 * pick.edge:+.1f}"
        return f"on its own games {own}{self._practice(pick)}, {shrunk}"

    def _practice(self, pick: Any) -> str:
        if (caveat := self.figures.caveats.get(pick.element)) is None:
            return ""
        return f" for practised players{caveat if pick.value < 0 else ''}"

    def _place(self, pick: Any) -> str:
        if not hasattr(pick, "slice"):
            return ""
        name = self.names.context(pick.slice)
        return f" in the bracket {name}" if pick.kind == "bracket" else f" in {name}"


def _of_note(rows: pd.DataFrame, seen: evidence.Evidence) -> list[Any]:
    """The rows that are beyond their limit or off average: breaches first, and then the largest."""
    rows = rows.assign(clear=seen.clear, beyond=seen.beyond)
    rows = rows[rows.beyond | rows.off_average]
    return list(rows.sort_values(["clear", "extent"], ascending=False).itertuples())


def _edge(log_odds: float) -> float:
    return expit(log_odds) - 0.5


def _reported(pick: Any) -> tuple[float, float, float]:
    return pick.edge, pick.low, pick.high


def _interval(edge: float, low: float, high: float) -> str:
    return f"{100 * edge:+.1f} points (likely {100 * low:+.1f} to {100 * high:+.1f})"
