"""The opening sentences, for findings that the test games do not happen to give."""

import pytest

from pvp_pipeline.report.headline import headline
from pvp_pipeline.report.verdict import verdict

pytestmark = pytest.mark.xdist_group("report")


@pytest.fixture
def report(analysed):
    return analysed("arena").report("arena", "1.1")


@pytest.mark.parametrize(
    ("count", "interval", "top_b", "words"),
    [
        (10, [9, 12], 3, "Well balanced"),
        (10, [6, 12], 3, "Probably well balanced"),
        (6, [5, 7], 3, "Partly balanced"),
        (2, [1, 4], 3, "Uneven in strength"),
        (2, [1, 4], 8, "Uneven in strength, but rich in counters"),
        (6, [2, 11], 3, "No clear verdict on balance yet"),
    ],
)
def test_the_verdict_is_no_surer_than_its_interval(report, count, interval, top_b, words):
    report["top_d"]["0.04"], report["top_d_intervals"]["0.04"] = count, interval
    report["supported"]["low"] = top_b
    assert ("as played" in verdict(report)) == ("No clear" not in words)
    report["players"]["basis"] = "adjusted"
    assert verdict(report) == words


@pytest.mark.parametrize(
    ("kind", "words"),
    [
        ("no_counters", "no counters at this sample size"),
        ("too_few_games", "too few games to tell"),
    ],
)
def test_no_counters_is_said_with_what_could_be_missed(report, kind, words):
    report["supported"] |= {"m": 1, "top_b": 1, "verdict": kind, "detectable_edge": 0.035}
    report["counters"] = []
    text = " ".join(headline(report))
    assert words in text
    assert "A cycle among all picks of under 3.5 points or a typical single matchup of" in text


def test_picks_missing_from_a_tiny_earlier_patch_are_not_called_new(report):
    report["changes"]["strengths"][1]["status"] = "added"
    assert "Newly seen" in " ".join(headline(report))
    report["trends"]["patches"][0]["too_small"] = True
    assert "The earlier patch 1.0 has too few games to compare with." in headline(report)
    assert "Newly seen" not in " ".join(headline(report))


def test_without_players_mastery_is_null_and_unmentioned(report):
    assert {(row["practised"], row["newcomer"]) for row in report["elements"]} == {(None, None)}
    assert "practised" not in " ".join(headline(report))


def test_a_tiny_patch_gets_one_sentence(analysed):
    report = analysed("tiny").report("tiny")
    assert headline(report) == ["With 60 games, this patch is too small to judge."]
