"""The opening sentences, for findings that the test games do not happen to give."""

import pytest

from pvp_pipeline.report.headline import findings, headline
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
    report["supported"]["low"], report["candidates"] = top_b, []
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
    assert "A cycle under 3.5 points or a typical matchup under" in text


def test_counters_open_with_how_many_are_viable(report):
    report["supported"] |= {"viable": 7, "top_b": 3, "low": 3, "high": 4}
    assert (
        headline(report)[2] == "7 of 12 are viable: not clearly outdone (Top-B 3; likely 3 to 4)."
    )


def test_a_matchup_on_few_games_is_quoted_by_its_near_end(report):
    report["counters"][0] |= {"edge": 0.35, "low": 0.2, "high": 0.5}
    assert "(+20.0 points or more)" in " ".join(headline(report))
    report["counters"][0] |= {"low": 0.32, "high": 0.38}
    assert "(+35.0 points)" in " ".join(headline(report))


def test_picks_missing_from_a_tiny_earlier_patch_are_not_called_new(report):
    report["changes"]["strengths"][1]["status"] = "added"
    assert "Newly seen" in " ".join(headline(report))
    report["trends"]["patches"][0]["too_small"] = True
    assert "Newly seen" not in " ".join(headline(report))
    for row in report["changes"]["strengths"]:
        row["status"] = "too_few_games"
    assert "The earlier patch 1.0 has too few games to compare with." in headline(report)


def test_without_players_mastery_is_null_and_unmentioned(report):
    assert {(row["practised"], row["newcomer"]) for row in report["elements"]} == {(None, None)}
    assert "practised" not in " ".join(headline(report))


def test_a_large_game_is_not_asked_for_more_games(report):
    assert not report["rough"] and not report["play_next"]
    assert {"Ruled out", "More games"}.isdisjoint(finding.topic for finding in findings(report))


def test_a_tiny_patch_gets_a_few_sentences(analysed):
    lines = headline(analysed("tiny").report("tiny"))
    assert lines[0] == "No pick stands out yet." and len(lines) == 4
    assert lines[1].endswith("leaving aside 6, which are too little tested to say.")


def test_a_limit_that_says_next_to_nothing_is_not_given(analysed):
    report = analysed("tiny").report("tiny")
    report["ruled_out"]["over"] = 0.48
    assert headline(report)[1] == "Any pick could still be far from average."
    assert "more games would rule out 10 points" in headline(report)[2]
