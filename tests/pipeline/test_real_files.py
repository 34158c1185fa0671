"""The main job on real match files."""

import io

import numpy as np
import pandas as pd
import pytest

from benchmarks.accuracy import supported_log_loss
from tests.support import shared

PLAYERS = ("--player-a", "player_a", "--player-b", "player_b")
TEKKEN = (
    *("--side-a", "1pCharaId", "--side-b", "2pCharaId", "--patch-column", "gameVersion"),
    *("--result", "winResult", "--a-wins", "1", "--b-wins", "2", "--draw", "3"),
)


def test_tekken_gets_a_report_for_each_patch(pvp):
    pvp("analyze", shared("other/tekken8_matches.csv"), "--game", "tekken", *TEKKEN)
    games = {"10102": 104, "10103": 156, "10104": 49_291, "10201": 39_360}
    for patch, count in games.items():
        report = pvp.report("tekken", patch)
        assert report["games"] == count
        assert any("too small to judge" in w for w in report["warnings"]) == (count < 200)
    assert dict(pvp.query("SELECT patch, count(*) FROM matches GROUP BY patch")) == games


def test_llmfao_ratings_agree_with_evalica(pvp):
    options = ("--side-a", "left", "--side-b", "right", "--result", "winner")
    meanings = ("--a-wins", "left", "--b-wins", "right", "--draw", "tie")
    pvp("analyze", shared("other/llmfao_crowd_comparisons.csv"), "--game", "g", *options, *meanings)
    golden = pd.read_csv(shared("other/llmfao_evalica_golden.csv"))
    theirs = golden[golden.algorithm == "bradley_terry"].set_index("item").score
    ours = pd.DataFrame(pvp.report("g")["ratings"]).set_index("composition").rating
    assert len(ours) == 59
    assert np.log(ours).corr(np.log(theirs)) >= 0.995


@pytest.mark.slow
def test_league_runs_through_and_predicts_unseen_teams(pvp, tmp_path):
    matches = pd.read_csv(shared("lol/ranked_98k.csv.gz"))
    held_out = matches.index % 5 == 4
    matches[~held_out].to_csv(tmp_path / "train.csv.gz", index=False)
    matches[held_out].drop(columns="result").to_parquet(tmp_path / "test.parquet")
    pvp("analyze", tmp_path / "train.csv.gz", "--game", "league")
    report = pvp.report("league")
    assert (report["games"], report["team_size"], len(report["ratings"])) == (78_400, 5, 1000)
    out = pvp("predict", tmp_path / "test.parquet", "--game", "league").out
    win, won = pd.read_csv(io.StringIO(out)).win_a.to_numpy(), matches.result[held_out].to_numpy()
    assert -np.log(np.where(won, win, 1 - win)).mean() <= 0.6853


@pytest.mark.slow
def test_clash_royale_whose_decks_recur_gets_a_report_with_players(pvp):
    pvp("analyze", shared("decks/clash_royale.csv.gz"), "--game", "g", *PLAYERS)
    report = pvp.report("g")
    assert (report["games"], report["team_size"], len(report["elements"])) == (15_207, 8, 107)
    assert pvp.query("SELECT count(*) FROM compositions") == [(11_410,)]
    assert pvp.query("SELECT players > 15000 FROM patches") == [(True,)]


@pytest.mark.slow
def test_magic_decks_keep_every_copy_of_a_card(pvp):
    path = shared("decks/magic_modern.csv.gz")
    pvp("analyze", path, "--game", "g", *PLAYERS)
    report = pvp.report("g")
    assert (report["games"], report["team_size"]) == (3_434, 80)
    cards = pd.read_csv(path)[["side_a", "side_b"]].stack().str.split("+").explode()
    counted = "SELECT count(DISTINCT element), max(slot) FROM encodings"
    assert pvp.query(counted) == [(cards.nunique(), 79)]
    assert pvp.query("SELECT picks FROM element_effects WHERE element = 'Mox Opal'") == [
        ((cards == "Mox Opal").sum(),)
    ]


@pytest.mark.slow
def test_magic_decks_are_predicted_no_worse_than_by_a_coin():
    matches = pd.read_csv(shared("decks/magic_modern.csv.gz"))[["side_a", "side_b", "result"]]
    assert supported_log_loss(matches) < 0.6931


@pytest.mark.slow
def test_professional_league_needs_no_options(pvp):
    pvp("analyze", shared("lol/pro_2026.csv.gz"), "--game", "g")
    patches = pvp.query("SELECT patch, games, players FROM patches")
    assert (len(patches), sum(games for _, games, _ in patches)) == (14, 6_465)
    for patch, games, players in patches:
        assert players > 1
        assert pvp.report("g", patch)["games"] == games
