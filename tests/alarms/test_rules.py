"""The rules and the alarms that follow from them, on figures alone."""

from dataclasses import replace

import numpy as np
import pytest
from scipy.special import logit

from benchmarks import alarms as benchmark
from pvp_pipeline.alarms import evidence
from pvp_pipeline.alarms.breaches import update_breaches
from pvp_pipeline.alarms.figures import Figures
from pvp_pipeline.alarms.judging import judge
from pvp_pipeline.alarms.ledger import Watch
from pvp_pipeline.alarms.practice import caveat
from pvp_pipeline.alarms.rules import Rules
from pvp_pipeline.errors import PvpError
from pvp_pipeline.report.names import DisplayNames


def figures(points, error=0.01, rates=None, thin=(), slices=(), games=100_000, kept=1, **fields):
    """Picks are a, b, c and so on. A slice is its kind, name, pick, points and if measured. The
    report has `kept` of each edge."""
    names = [chr(ord("a") + n) for n in range(len(points))]
    value = logit(0.5 + np.array(points) / 100)
    picks = benchmark.estimates(kept * value, error * np.sqrt(kept), element=names).assign(
        composition=names,
        value=value,
        error=error,
        games=[5 if name in thin else 1000 for name in names],
        pick_rate=rates or 1 / len(names),
        pick_rate_error=np.nan,
        off_average=np.abs(value) > 3 * error,
    )
    columns = ["kind", "slice", "element", "points", "measured"]
    sliced = {name: [each[n] for each in slices] for n, name in enumerate(columns)}
    value = logit(0.5 + np.array(sliced["points"]) / 100)
    sliced = benchmark.estimates(value, error, **sliced, games=50)
    ratings = picks[~picks.element.isin(list(thin))]
    return Figures(games, fields.pop("too_small", False), picks, ratings, sliced, **fields)


def judged(figures, repeated=True, **rules):
    return judge(figures, Rules.parse(rules, "test"), DisplayNames({"a": "Ace"}), repeated=repeated)


def breaches(figures, **rules):
    return [(finding.rule, finding.cause) for finding in judged(figures, **rules).breaches]


def test_a_breach_needs_evidence_beyond_the_limit():
    assert breaches(figures([9, 6, -8, 4.9]), max_points=7) == [
        ("max_points", "strong a"),
        ("max_points", "weak c"),
    ]
    found = judged(figures([8, 7, 0, 0], error=0.05))
    assert not found.breaches and found.too_few
    assert found.off_average[0].text == (
        "Ace is clearly above average, but, given how many figures are tested, "
        "not clearly past the limit of 5: +8.0 points (likely +5.6 to +10.4)."
    )


def test_only_what_is_beyond_chance_is_named():
    assert judged(figures([9, -8, 0, 0], error=0.2)).off_average == []
    (named,) = judged(figures([-2, 0.5, 0.5, 0.5])).off_average
    assert named.text.startswith("Ace is clearly below average, but within the limit of 5: -2.0")


def test_a_whole_patch_gets_the_ordinary_one_sided_test_however_small():
    # 2.7 errors past the limit: among ten picks, enough for one side and not for two.
    game = figures([100 / (1 + np.exp(-0.2007 - 2.7 * 0.3)) - 50, *[-2] * 9], 0.3, too_small=True)
    assert breaches(game, repeated=False, min_top_d=False) == [("max_points", "strong a")]
    assert breaches(game, repeated=True) == []


@pytest.mark.parametrize("error", [0.02, 0.3])
@pytest.mark.parametrize("points", [0.5, 5])
def test_picks_at_the_limit_alarm_as_often_as_is_stated(points, error):
    rng, limit = np.random.default_rng(0), logit(0.5 + points / 100)
    once = [
        evidence.edges(rng.normal(limit, error, 10), np.full(10, error), points, repeated=False)
        for _ in range(2000)
    ]
    assert 0.035 < np.mean([seen.clear.any() for seen in once]) < 0.065
    looks = np.arange(1, 21)[:, None]
    errors, alarms = np.tile(error / np.sqrt(looks), 10), 0
    for _ in range(100):
        means = rng.normal(limit, error, (20, 10)).cumsum(axis=0) / looks
        alarms += any(
            evidence.edges(*look, points, repeated=True).clear.any()
            for look in zip(means, errors, strict=True)
        )
    assert alarms <= 5


def test_a_message_quotes_the_report_and_is_never_at_odds_with_it():
    def text(kept):
        return judged(figures([25, *[-2] * 9], 0.15, kept=kept)).breaches[0].text

    assert text(0.9) == "Ace is too strong: +22.9 points (likely +17.0 to +28.0); the limit is 5."
    assert text(0.1) == (
        "Ace is too strong: on its own games +25.0 points (likely +19.1 to +30.1), "
        "which the report shrinks to +2.7; the limit is 5."
    )


def test_a_few_players_with_mains_break_no_cap():
    game = figures([0] * 6, rates=[0.5, *[0.1] * 5], games=300)
    assert breaches(game, repeated=False) == [("max_pick_rate", "picked a")]
    mains = replace(game, picks=game.picks.assign(pick_rate_error=0.2))
    assert breaches(mains, repeated=False) == []


def test_a_breach_says_that_its_edge_is_practised_and_when_few_games_were():
    caveats = dict.fromkeys("abc", caveat(being_learnt=False, few_games=12))
    strong, weak = judged(figures([9, -8, 0], caveats=caveats)).breaches[:2]
    assert strong.text.endswith(") for practised players; the limit is 5.")
    assert ") for practised players, with only 12 practised games;" in weak.text
    assert "practised" not in judged(figures([9, -8, 0])).breaches[0].text


def test_remainders_barely_played_and_exempt_picks_break_no_rule():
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


def test_top_d_is_quoted_from_the_report_and_tested_on_the_games():
    game = figures([4, 3, -3, -4], top_d=2)
    assert judged(game, min_top_d=4).breaches[0].text.startswith("Top-D is 2: too few")
    assert "Top-D is at most 2:" in judged(game, min_top_d=4, exempt=["d"]).breaches[0].text
    shrunk = judged(replace(game, top_d=4), min_top_d=4).breaches[0].text
    assert shrunk.startswith("Top-D is at most 2 on the games alone, and 4 in the report")


def test_a_large_level_game_passes_and_a_small_one_cannot_be_told():
    assert not judged(figures([1, 0, -1])).too_few
    assert judged(figures([1, 0, -1], 0.25, kept=0.01, top_d=3)).too_few == {
        "max_points": "3 of 3 picks could be 10 points from average. "
        "None is over 12 points off average",
        "min_top_d": "Top-D is 3, but could be under 2",
    }
    rare = judged(figures([1, 0, 15], 0.25, thin="c")).too_few["max_points"]
    assert rare.endswith("Apart from 1 too little tested, none is over 12 points off average")
    assert len(judged(figures([1, 0, -1], thin="abc", games=8)).too_few) == 3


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


def nightly(*nights, patches="1" * 9):
    """By night: whether an alarm is new, and whether one shows."""
    watch, seen = Watch(), []
    for night, patch in zip(nights, patches, strict=False):
        update_breaches(watch, judged(night, min_top_d=False), patch, too_small=night.too_small)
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


@pytest.mark.parametrize("luck", [-3, 9])
def test_luck_in_a_thin_patch_neither_clears_an_alarm_nor_shows_it(luck):
    broken, thin = figures([9, 0, 0]), figures([luck, 0, 0], error=0.25)
    assert nightly(broken, thin, thin, broken, patches="1222") == [NEW, NONE, NONE, STANDS]


def test_a_breach_stands_when_a_second_file_brings_the_stricter_test():
    watch, game = Watch(), figures([25, *[-2] * 9], 0.3)
    for repeated in (False, True):
        update_breaches(watch, judged(game, repeated), "1", too_small=True)
    (alarm,) = watch.alarms.values()
    assert not alarm.dormant and alarm.lines[0].startswith("Not yet cleared: Ace is clearly above")


def test_one_pick_is_one_alarm_and_clears_whatever_other_maps_show():
    def night(lake, hill, measured=True):
        slices = [("context", "lake", "a", lake, True), ("context", "hill", "a", hill, measured)]
        return figures([0, 0, 0], slices=slices)

    assert nightly(night(15, 0), night(15, 15)) == [NEW, STANDS]
    for other in (night(0, 10.2), night(0, 0, measured=False)):
        assert nightly(night(15, 0), other, night(15, 0)) == [NEW, NONE, NEW]


def test_three_weeks_of_nightly_looks():
    assert benchmark.naive_alarm(benchmark.AT_THE_LIMIT, 0)
    assert benchmark.alarm_looks(benchmark.nights(benchmark.AT_THE_LIMIT, 0)) == []
    (night,) = benchmark.alarm_looks(benchmark.nights(benchmark.Case(10), 0))
    assert night <= 7


def test_a_playtest_of_identical_picks_is_neither_failed_nor_passed():
    breached, named, passed = benchmark.outcomes(benchmark.IDENTICAL, 100, trials=20)
    # One in twenty is the stated rate.
    assert passed == 0 and breached <= 1 and named <= 2
