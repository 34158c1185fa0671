"""A home folder that a release made opens whole, before and after `pvp refresh`."""

import pytest

from tests.release import program, stored
from tests.release.inputs import ARCHETYPES, NAMES, duels
from tests.release.releases import shrinkage

pytestmark = [pytest.mark.slow, pytest.mark.xdist_group("release")]

# The other games' raw files name players, and modelling those may move their figures.
WITHOUT_PLAYERS = ("duel", "Team Arena", "hearthstone", "drafts", "casual")
RAW = "games/*/raw/**/*"
COUNTS = ("games", "draws", "mirrors", "left_out", "compositions", "team_size", "context")
MATCHES = "SELECT game, patch, count(*), sum(result) FROM matches GROUP BY ALL ORDER BY ALL"


def assert_same_answers(now, then, games, tolerance):
    for game in then:
        assert now[game]["files"] == then[game]["files"], game
        assert len(now[game]["predict"]) == len(then[game]["predict"]), game
        assert now[game]["counters"].keys() == then[game]["counters"].keys(), game
    for game in then.keys() & games:
        for command in ("predict", "counters"):
            assert now[game][command] == pytest.approx(then[game][command], abs=tolerance), game


def assert_history_kept(pvp, old):
    now = stored.history(pvp)
    for kind, then in stored.history(old.pvp).items():
        assert then and then - now[kind] == set(), kind


def by_composition(report, key):
    return {(row["context"], row["composition"]): row[key] for row in report["ratings"]}


def test_the_old_home_has_what_the_other_tests_look_for(old):
    reports = {key: r for key, r in stored.reports(old.pvp).items() if key[0] in program.GAMES}
    options = stored.options(old.pvp)
    assert {key: report["games"] for key, report in reports.items()} == {
        ("duel", "1.9"): 2997,
        ("duel", "1.10"): 2997,
        ("Team Arena", "all"): 4000,
        ("aoe2", "10"): 100,
        ("hearthstone", "31.0"): 1200,
        ("brawl_stars", "47"): 60,
    }
    assert all(report["left_out"] for key, report in reports.items() if key[0] != "Team Arena")
    assert reports["aoe2", "10"]["left_out"]["on another map"] == 100
    assert options["duel", "columns", "a_wins"] == "2"
    assert [v for k, v in options.items() if k[1] == "file_columns" and k[-1] == "a_wins"] == ["1"]
    for game, patch, names in (("duel", "1.10", NAMES), ("hearthstone", "31.0", ARCHETYPES)):
        assert {*names.values()} <= {*by_composition(reports[game, patch], "display_name").values()}
    assert all(said for game in old.answers.values() for said in game.values())
    assert len(stored.checksums(old.pvp, RAW)) >= 9


def test_commands_answer_from_the_stored_results_before_a_refresh(old, opened, inputs):
    answers = program.answers(opened, inputs, old.answers)
    assert_same_answers(answers, old.answers, old.answers.keys(), 1e-6)
    for pattern in ("reports/**/*", RAW):
        assert stored.checksums(opened, pattern) == stored.checksums(old.pvp, pattern)
    columns = stored.warehouse_columns(old.pvp)
    assert stored.warehouse_rows(opened, columns) == stored.warehouse_rows(old.pvp, columns)
    assert stored.history(opened) == stored.history(old.pvp)


def test_an_old_game_takes_a_new_file_and_the_other_games_stay(old, opened, inputs, tmp_path):
    duels(3, "1.10", (2, 1), strongest="c1").to_csv(more := tmp_path / "more.csv", index=False)
    opened("analyze", inputs / "summer.csv", more, "--game", "duel")
    expected = {key: report["games"] for key, report in stored.reports(old.pvp).items()}
    expected["duel", "1.10"] *= 2
    reports = stored.reports(opened)
    assert {key: report["games"] for key, report in reports.items()} == expected
    assert reports["duel", "1.10"]["ratings"][0]["display_name"] == NAMES["c1"]
    assert reports["duel", "1.9"]["ratings"][0]["display_name"] == NAMES["c0"]
    # The warehouse has just been rebuilt, in part from results that the release stored.
    others = [[row for row in pvp.query(MATCHES) if row[0] != "duel"] for pvp in (opened, old.pvp)]
    assert others[0] == others[1]
    assert stored.warehouse_columns(old.pvp) - stored.warehouse_columns(opened) == set()
    assert_history_kept(opened, old)


def test_a_refresh_keeps_games_patches_counts_and_names(old, refreshed):
    now, then = stored.reports(refreshed), stored.reports(old.pvp)
    assert now.keys() == then.keys()
    for key, report in then.items():
        for name in (*COUNTS, "first_match", "last_match"):
            assert now[key][name] == report[name], (key, name)
        for name in ("display_name", "games", "win_rate"):
            assert by_composition(now[key], name) == pytest.approx(by_composition(report, name))
    assert now["duel", "1.10"]["changes"]["previous_patch"] == "1.9"
    for sql in (MATCHES, "SELECT game, patch, reason, rows FROM left_out ORDER BY ALL"):
        assert refreshed.query(sql) == old.pvp.query(sql)


def test_a_refresh_keeps_the_figures(old, refreshed, inputs):
    answers = program.answers(refreshed, inputs, old.answers)
    reports = stored.reports(refreshed)
    for (game, _), report in reports.items():
        if game in WITHOUT_PLAYERS:
            moved = shrinkage(report["games"], report["team_size"])
            assert_same_answers(answers, old.answers, [game], moved)
    for key, then in stored.reports(old.pvp).items():
        now = reports[key]
        assert now["top_d"].keys() == then["top_d"].keys() == {"0.02", "0.05"}
        assert [table["m"] for table in now["tables"]] == [3]
        if then["game"] not in WITHOUT_PLAYERS:
            continue
        for gap, (low, high) in now["top_d_intervals"].items():
            assert low <= then["top_d"][gap] <= high, (key, gap)
        for name in ("m", "top_b", "verdict"):
            assert now["supported"][name] == then["supported"][name], (key, name)
        # A rating is in odds, where a point of win chance is about four per cent.
        ratings = pytest.approx(
            by_composition(then, "rating"), rel=4 * shrinkage(then["games"], then["team_size"])
        )
        assert by_composition(now, "rating") == ratings, key


def test_a_refresh_keeps_options_and_raw_files(old, refreshed):
    then, now = stored.options(old.pvp), stored.options(refreshed)
    assert {key: now.get(key) for key in then} == then
    for pattern in (RAW, "settings.toml", "games/*/names.csv", "dagster/dagster.yaml"):
        then = stored.checksums(old.pvp, pattern)
        assert then and stored.checksums(refreshed, pattern) == then


def test_a_refresh_keeps_dagsters_history(old, refreshed):
    assert_history_kept(refreshed, old)


def test_a_second_refresh_has_nothing_to_do(refreshed):
    published = refreshed.outputs()
    program.refresh(refreshed)
    assert refreshed.outputs() == published
