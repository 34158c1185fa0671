"""Styles, roles and draft advice, on synthetic games whose truth is known."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import settings as hypothesis_settings
from hypothesis import strategies as st
from threadpoolctl import threadpool_limits

from benchmarks import teams
from benchmarks.games import role_matches, team_matches
from pvp_pipeline import PvpError, Settings, analyze
from pvp_pipeline.models.counters.kmeans import steady_kmeans
from pvp_pipeline.models.picks.smoothing import smooth
from pvp_pipeline.models.picks.styles import learn_styles
from pvp_pipeline.sources.files.frames import count_frame
from tests.support import shared

pytestmark = pytest.mark.xdist_group("teams")

SIDES = {"side_a": "a0,a1,a2", "side_b": "b0,b1,b2"}
ROLES = {"roles": "top,mid,support", "bans": "ban"}
MATCHES, SMALL = role_matches(0, 24_000), Settings(m=(3,))
TEST = np.arange(len(MATCHES)) % 5 == 4
NAMES = [f"champion{n:02}" for n in range(24)]


@pytest.fixture(scope="module")
def known():
    return analyze(MATCHES[~TEST], SMALL, **SIDES, **ROLES)


@pytest.fixture(scope="module")
def unknown():
    return analyze(MATCHES[~TEST], SMALL, **SIDES)


def test_styles_and_then_roles_predict_better(known, unknown):
    won = MATCHES.result[TEST].to_numpy()
    picks = np.array([MATCHES[c.split(",")].map(NAMES.index) for c in SIDES.values()])
    ridge = teams.ridge(picks.transpose(1, 0, 2), MATCHES.result.to_numpy(), ~TEST, 0.1)[TEST]
    wins = (ridge, unknown.predict(MATCHES[TEST]), known.predict(MATCHES[TEST]))
    plain, styled, with_roles = (teams.losses(win, won).mean() for win in wins)
    assert with_roles < styled < plain - 0.001


def test_predictions_with_roles_still_sum_to_one(known):
    swapped = MATCHES[:200].rename(
        columns=lambda c: {"a": "b", "b": "a"}[c[0]] + c[1] if c[1].isdigit() else c
    )
    assert (known.predict(MATCHES[:200]) + known.predict(swapped)).to_numpy() == pytest.approx(1)


def test_strength_by_role_lanes_and_bans(known):
    roles = known.tables["pick_roles"].set_index(["element", "role"])
    lost = roles.edge["champion03", "top"] - roles.edge["champion03", "mid"]
    assert lost == pytest.approx(0.145, abs=0.04) and not roles.inferred.any()
    pairs = known.tables["pick_pairs"].query("kind != 'synergy'")
    in_lane = pairs.groupby(["element_a", "element_b"]).edge.sum()
    assert in_lane.abs().idxmax() == ("champion00", "champion01") and in_lane.max() > 0.1
    most = known.tables["pick_bans"].iloc[0]
    assert (most.element, most.ban_rate) == ("champion23", pytest.approx(0.9, abs=0.01))
    assert most.ban_rate < most.presence < 0.95


def test_slots_are_inferred_where_no_role_is_given(unknown):
    roles = unknown.tables["pick_roles"]
    main = roles.groupby("element").role.first()
    assert roles.inferred.all() and roles.edge.isna().all()
    assert [main[n : n + 8].nunique() for n in (0, 8, 16)] == [1, 1, 1] and main.nunique() == 3
    similar = unknown.tables["pick_styles"].set_index("element").similar_to["champion09"]
    assert set(similar) < set(NAMES[8:16])


def test_picks_drawn_by_chance_have_no_styles_slots_or_pairs():
    matches = team_matches(0, 12_000, 40).drop(columns="truth")
    assert learn_styles(count_frame(matches).compositions) is None
    found = analyze(matches, SMALL)
    assert [len(found.tables[name]) for name in ("pick_roles", "element_pairs")] == [0, 0]
    assert found.supported_m == 1 and not found.tables["pick_pairs"].clear.any()
    with pytest.raises(PvpError, match="has no roles"):
        found.draft(role="mid")


def test_categories_of_teams_hold_still_between_seeds(unknown):
    other = analyze(MATCHES[~TEST], Settings(m=(3,), seed=5), **SIDES)
    one, two = (f.tables["categories"].query("not supported").category for f in (unknown, other))
    assert (one.to_numpy() == two.to_numpy()).mean() > 0.95 and one.nunique() == 3
    assert unknown.tables["category_picks"].query("not supported").category.nunique() == 3


@hypothesis_settings(max_examples=30)
@given(st.permutations(NAMES), st.integers(0, 2), st.integers(0, 3), st.sampled_from([None, "mid"]))
def test_advice_is_legal_and_plausible(known, order, allies, enemies, role):
    advice = known.draft(order[:allies], order[3 : 3 + enemies], order[6:8], role)
    assert not {*order[:allies], *order[3 : 3 + enemies], *order[6:8]} & set(advice.pick)
    homes = [("top", "mid", "support")[NAMES.index(pick) // 8] for pick in advice.pick]
    assert list(advice.role) == homes and len(advice) and (role is None or set(homes) == {role})
    assert advice.win_chance.round(9).is_monotonic_decreasing
    assert ((advice.low < advice.win_chance) & (advice.win_chance < advice.high)).all()


def test_advice_answers_the_lane_and_names_mistakes(known):
    best = known.draft("champion09+champion17", "CHAMPION01").iloc[0]
    assert best.pick == "champion00" and best.reasons.startswith("against champion01 +1")
    for draft, message in [
        ({"allies": "champion1"}, "Did you mean"),
        ({"allies": NAMES[:3]}, "free seat"),
        ({"allies": NAMES[:1], "bans": NAMES[:1]}, "both picked and banned"),
        ({"role": "jungle"}, "no role 'jungle'"),
    ]:
        with pytest.raises(PvpError, match=message):
            known.draft(**draft)


@pytest.mark.slow
def test_advice_beats_taking_the_strongest_free_pick():
    advised, strongest, best, _ = teams.drafting(games=30_000, drafts=100, elements=32)
    assert strongest + 0.05 < advised <= best


@given(st.integers(0, 2**32), st.integers(2, 12), st.sampled_from([1, -1]))
def test_smoothing_keeps_the_symmetry(seed, size, sign):
    rng = np.random.default_rng(seed)
    games = np.triu(rng.integers(0, 400, (size, size)), 1)
    total = games * rng.normal(0, 0.1, games.shape)
    found = smooth(total + sign * total.T, games + games.T, sign, None, rng)
    assert found.edge == pytest.approx(sign * found.edge.T) and not np.diag(found.edge).any()


@given(st.integers(0, 2**32))
def test_steady_clusters_do_not_follow_the_order_of_points(seed):
    rng = np.random.default_rng(seed)
    points, order = rng.normal(size=(200, 3)) * [3, 2, 1], rng.permutation(200)
    one, two = (steady_kmeans(p, np.ones(200), 4) for p in (points, points[order]))
    assert np.sort(one, axis=0) == pytest.approx(np.sort(two, axis=0))


@pytest.mark.slow
def test_roles_help_in_professional_league():
    with threadpool_limits(1):
        losses = teams.with_and_without_roles(pd.read_csv(shared("lol/pro_2023_2025.csv.gz")), 2)
    assert losses["with"].mean() < losses["without"].mean()


def test_an_odd_role_is_no_clash_where_roles_are_known(known, unknown):
    with_roles, without = (
        f.tables["pick_pairs"].query("kind == 'synergy'") for f in (known, unknown)
    )
    assert without.edge.min() < -0.08 and with_roles.edge.abs().max() < 0.02
