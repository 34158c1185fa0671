"""The rules and the alarms that follow from them, on figures alone."""

import numpy as np
import pandas as pd
import pytest
from scipy.special import logit

from benchmarks import alarms as benchmark
from pvp_pipeline.alarms.breaches import update_breaches
from pvp_pipeline.alarms.figures import Figures
from pvp_pipeline.alarms.judging import judge
from pvp_pipeline.alarms.ledger import Watch
from pvp_pipeline.alarms.practice import caveat
from pvp_pipeline.alarms.rules import Rules
from pvp_pipeline.errors import PvpError
from pvp_pipeline.report.names import DisplayNames


def figures(points, error=0.01, rates=None, thin=(), slices=(), games=100_000, **fields):
    """Picks are a, b, c and so on. A slice is its kind, name, pick, points and if measured."""
    names = [chr(ord("a") + n) for n in range(len(points))]
    picks = pd.DataFrame({"element": names, "value": logit(0.5 + np.array(points) / 100)})
    picks = picks.assign(error=error, pick_rate=rates or 1 / len(names))
    picks["measured"] = ~picks.element.isin(list(thin))
    sliced = pd.DataFrame(slices, columns=["kind", "slice", "element", "value", "measured"])
    sliced = sliced.assign(
        value=logit(0.5 + sliced.value.astype(float) / 100), error=error, games=1
    )
    ratings = picks[picks.measured].rename(columns={"element": "composition"})
    return Figures(games, fields.pop("too_small", False), picks, ratings, sliced, **fields)


def judged(figures, **rules):
    return judge(figures, Rules.parse(rules, "test"), DisplayNames({"a": "Ace"}))


def breaches(figures, **rules):
    return [(finding.rule, finding.cause) for finding in judged(figures, **rules).breaches]


def test_a_breach_needs_evidence_beyond_the_limit():
    assert breaches(figures([9, 6, -8, 4.9]), max_points=7) == [
        ("max_points", "strong a"),
        ("max_points", "weak c"),
    ]
    found = judged(figures([8, 7, 0, 0], error=0.05))
    assert not found.breaches and found.too_few
    assert found.suspects[0].text.startswith("Ace is too strong: +8.0 points (likely +5.6 to")


def test_a_breach_says_that_its_edge_is_practised_and_when_few_games_were():
    caveats = dict.fromkeys("abc", caveat(being_learnt=False, few_games=12))
    strong, weak = judged(figures([9, -8, 0], caveats=caveats)).breaches[:2]
    assert strong.text.endswith(") for practised players; the limit is 5.")
    assert ") for practised players, with only 12 practised games;" in weak.text
    assert "practised" not in judged(figures([9, -8, 0])).breaches[0].text


def test_remainders_unmeasured_and_exempt_picks_break_no_rule():
    points, rates = [20, 0, 0, 0, 0, 0], [0.75, *[0.05] * 5]
    assert len(breaches(figures(points, rates=rates))) == 3
    assert breaches(figures(points, rates=rates, remainders={"a"})) == []
    assert breaches(figures(points, rates=rates, thin=["a"])) == []
    for spelling in ("a", "ACE"):
        assert breaches(figures(points, rates=rates), exempt=[spelling]) == []
    assert "'Acr' was not played" in judged(figures(points), exempt=["Acr"]).notes[0]


def test_each_rule_can_be_turned_off():
    slices = [("bracket", "gold", "b", 9, True), ("context", "lake", "c", -12, True)]
    game = figures([20, 0, 0, 0, 0, 0], rates=[0.75, *[0.05] * 5], slices=slices)
    every = {rule for rule, _ in breaches(game)}
    assert len(every) == 5
    for off in every:
        assert {rule for rule, _ in breaches(game, **{off: False})} == every - {off}


@pytest.mark.parametrize(
    ("rates", "breached"),
    [
        ([0.6, 0.4], False),
        ([0.5, 0.3, 0.2], False),
        ([0.8, 0.1, 0.1], True),
        ([0.4, *[0.03] * 20], True),
        ([1, 1, *[0.5] * 6], False),
        ([0.3, *[0.2] * 23], False),
        ([1, *[0.2] * 20], True),
    ],
)
def test_the_usual_cap_fits_the_roster(rates, breached):
    assert bool(breaches(figures([0] * len(rates), rates=rates))) == breached


def test_top_d_is_its_own_alarm_unless_a_broken_pick_explains_it():
    assert breaches(figures([4, 3, -3, -4]), min_top_d=3) == [("min_top_d", "min_top_d")]
    assert breaches(figures([4, 3, -3, -4]), min_top_d=3, top_d_points=8) == []
    assert breaches(figures([4, 3, -3, -4], error=0.05), min_top_d=3) == []
    assert {cause for _, cause in breaches(figures([12, -3, -3, -3, -3]))} == {"strong a"}
    assert "min_top_d" not in judged(figures([0] * 10, rates=[0.2] * 10)).applied


def test_a_large_level_game_passes_and_a_small_one_cannot_be_told():
    assert not judged(figures([1, 0, -1])).too_few
    assert "3 of 3 picks could be 10" in judged(figures([1, 0, -1], 0.25)).too_few["max_points"]
    assert len(judged(figures([1, 0, -1], thin="abc", too_small=True)).too_few) == 3


@pytest.mark.parametrize(
    ("slip", "advice"),
    [
        ({"max_points": 0.04}, "max_points: give points from 0.5 to 49, such as 4, or false"),
        ({"max_points": True}, "max_points: give points"),
        ({"max_points": float("nan")}, "max_points: give points"),
        ({"max_pick_rate": 25}, 'between 0 and 1, such as 0.25, or false, or "auto"'),
        ({"min_top_d": 2.5}, "a whole number"),
        ({"stalled_days": 0}, "a number of days"),
        ({"top_d_points": False}, "top_d_points: give points"),
        ({"max_point": 4}, "max_point: no such key"),
    ],
)
def test_a_slip_in_the_rules_says_what_to_write(slip, advice):
    with pytest.raises(PvpError, match=advice):
        Rules.parse(slip, "game.toml")


def nightly(*nights):
    """By night: whether an alarm is new, and whether one shows."""
    watch, seen = Watch(), []
    for night in nights:
        update_breaches(watch, judged(night, min_top_d=False), "1", too_small=night.too_small)
        alarms = watch.alarms.values()
        seen.append((any(not a.sent for a in alarms), any(not a.dormant for a in alarms)))
        for alarm in alarms:
            alarm.sent = True
    return seen


NEW, STANDS, NONE = (True, True), (False, True), (False, False)


def test_a_breach_that_hovers_alarms_once_and_again_only_after_it_clears():
    nights = [figures([points, 0, 0]) for points in (5.5, 6.5, 5.5, 6.5, 5.1, 4.9, 5.5, 6.5)]
    assert nightly(*nights) == [NONE, NEW, STANDS, STANDS, STANDS, NONE, NONE, NEW]


def test_a_patch_too_thin_to_judge_hides_an_alarm_without_forgetting_it():
    broken, fixed = figures([9, 0, 0]), figures([0, 0, 0])
    thin = figures([0, 0, 0], thin=["a"])
    assert nightly(broken, thin, broken, thin, fixed, broken) == [
        NEW,
        NONE,
        STANDS,
        NONE,
        NONE,
        NEW,
    ]


def test_one_pick_is_one_alarm_and_clears_whatever_other_maps_show():
    def night(lake, hill, measured=True):
        slices = [("context", "lake", "a", lake, True), ("context", "hill", "a", hill, measured)]
        return figures([0, 0, 0], slices=slices)

    assert nightly(night(15, 0), night(15, 15)) == [NEW, STANDS]
    for other in (night(0, 10.2), night(0, 0, measured=False)):
        assert nightly(night(15, 0), other, night(15, 0)) == [NEW, NONE, NEW]


def test_three_weeks_of_nightly_looks():
    assert benchmark.naive_alarm(benchmark.AT_THE_LIMIT, 0)
    assert benchmark.alarm_nights(benchmark.AT_THE_LIMIT, 0) == []
    (night,) = benchmark.alarm_nights(benchmark.Case(10), 0)
    assert night <= 7
