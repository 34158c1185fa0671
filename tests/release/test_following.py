"""What a release followed is still followed, and its rules and alarms still stand."""

import shutil

import pandas as pd
import pytest

from tests.release import program, stored
from tests.release.inputs import PLAYER

pytestmark = [pytest.mark.slow, pytest.mark.xdist_group("release")]

WAITING = ("hearthstone", "breach")


def as_judged_today(standing):
    """In `duel` a pick is ten points too strong, in a file that arrived whole. The release tested
    it as if it would grow, and so missed it."""
    exits, breaches = standing["exits"], standing["breaches"]
    assert (exits["duel"], breaches["duel"]) == (0, [])
    return standing | {
        "exits": exits | {"duel": 3},
        "breaches": breaches | {"duel": ["max_points"]},
    }


@pytest.fixture(scope="module", autouse=True)
def _follows(old):
    if old.standing is None:
        pytest.skip("this release has no `pvp follow` or alarms")


@pytest.fixture
def origins(old, inputs, tmp_path):
    """Every copy of the old home follows these, so they are put back afterwards."""
    folder = old.pvp.home.with_name("origins")
    saved = shutil.copytree(folder, tmp_path / "saved")
    yield program.Origins(folder, inputs)
    shutil.rmtree(folder)
    shutil.copytree(saved, folder)


def assert_holds(pvp, game, rows):
    """The reports count these rows and no others: each team's pick and win rates, by patch."""
    rows = rows.assign(patch=rows.get("version", "all"))
    sides = pd.concat(
        rows.assign(team=rows[side].map(lambda team: "+".join(sorted(team.split("+")))), won=won)
        for side, won in (("side_a", rows["result"]), ("side_b", 1 - rows["result"]))
    )
    for patch, played in sides.groupby("patch"):
        report, teams = pvp.report(game, patch), played.groupby("team")["won"]
        assert report["games"] == len(played) // 2, (game, patch)
        for name, rates in (("win_rate", teams.mean()), ("pick_rate", teams.size() / len(played))):
            found = {row["composition"]: row[name] for row in report["ratings"]}
            assert found == pytest.approx(rates.to_dict()), (game, patch, name)


def test_the_old_home_has_what_the_other_tests_look_for(old, inputs):
    origins = program.Origins(old.pvp.home.with_name("origins"), inputs)
    for game in program.FOLLOWED:
        assert_holds(old.pvp, game, origins.rows(game, 1, 2, 3, 4))
    assert len(old.standing["followed"]) == 4
    assert old.pvp.report("ladder", "v2")["players"]["basis"] == "adjusted"
    assert set(old.standing["exits"].values()) == {0, 1, 3}
    assert {("ladder", "breach"), ("drafts", "breach")} <= set(old.sent)
    assert {("aoe2", "stalled_feed"), ("casual", "failed_fetch")} <= set(old.sent)
    assert WAITING not in old.sent and len(stored.alarms(old.pvp)) == len(old.sent) + 1


def test_commands_say_the_same_before_a_refresh(old, opened, webhook):
    webhook.take()
    before = stored.checksums(opened, "games/**/*")
    now, then = program.standing(opened), as_judged_today(old.standing)
    # The advice is worked out afresh from the stored figures, and now gives only sure reasons.
    advice, released = (pd.DataFrame(each.pop("draft")) for each in (now, then))
    assert list(advice) == [*released, "tied"]
    figures = released.drop(columns="reasons")
    pd.testing.assert_frame_equal(advice[list(figures)], figures, atol=0.0005)
    assert all(new in old for new, old in zip(advice.reasons, released.reasons, strict=True))
    assert now == then
    assert stored.checksums(opened, "games/**/*") == before
    assert stored.alarms(opened) == stored.alarms(old.pvp) and not webhook.take()


def test_check_applies_new_rules_to_old_figures_and_says_whose_they_are(opened):
    config = opened.home / "games" / "ladder" / "game.toml"
    config.write_text(config.read_text().replace('"P1"', '"P0", "P1"'))
    assert "These figures are from release" in opened("check", "ladder").out


@pytest.mark.parametrize(
    ("path", "text", "edited"),
    [
        ("settings.toml", "seed = 7", "seed = 8"),
        ("games/duel/game.toml", 'a_wins = "2"', 'a_wins = "4"'),
    ],
)
def test_check_does_not_judge_old_figures_after_an_edit(opened, path, text, edited):
    file = opened.home / path
    file.write_text(file.read_text().replace(text, edited))
    assert "is out of date" in opened.error("check", "duel")


def test_the_index_and_warehouse_are_rebuilt_from_old_results(old, opened):
    opened("remove", "brawl_stars", "--yes")
    then = stored.index(old.pvp)
    assert any("p0 is too strong" in each for each in then)
    assert {each for each in then if "brawl_stars" not in each} <= stored.index(opened) < then
    sql = "SELECT game, patch, element, edge FROM element_effects WHERE game != ? ORDER BY ALL"
    assert opened.query(sql, "brawl_stars") == old.pvp.query(sql, "brawl_stars")


def test_a_refresh_sends_only_the_alarms_that_were_waiting_or_missed(old, first_refresh):
    refreshed, sent = first_refresh
    assert sent == [("duel", "breach"), WAITING]
    alarms = stored.alarms(refreshed)
    del alarms["duel", "strong c1"]
    assert alarms == stored.alarms(old.pvp)


def test_a_refresh_keeps_follows_rules_players_and_listed_changes(old, refreshed):
    now = program.standing(refreshed)
    for part in ("games", "followed", "exits", "breaches"):
        assert now[part] == as_judged_today(old.standing)[part], part
    assert "out of date" not in refreshed("games").out
    listed = "SELECT game, patch, element FROM intended_changes ORDER BY ALL"
    assert len(refreshed.query(listed)) == 4 and refreshed.query(listed) == old.pvp.query(listed)
    for pattern in ("alarms.toml", "games/*/changes.csv"):
        then = stored.checksums(old.pvp, pattern)
        assert then and stored.checksums(refreshed, pattern) == then
    for patch in ("v1", "v2"):
        players = old.pvp.report("ladder", patch)["players"]
        assert players.items() <= refreshed.report("ladder", patch)["players"].items()
    published = [path for path in refreshed.outputs() if path.is_file()]
    assert not [path for path in published if PLAYER.encode() in path.read_bytes()]


def test_following_goes_on_and_counts_each_game_once(opened, origins, webhook):
    """The first refresh since the upgrade meets new games, and old ones in new places."""
    origins.export("live.csv", 5)
    origins.export("recent.csv", 4, 5, 6)
    origins.export("restored.csv", 1)
    held = {game: origins.rows(game, *range(1, 7)) for game in program.FOLLOWED}
    drafts = held["drafts"]
    corrected = drafts.index[drafts["day"] == 3][:10]
    drafts.loc[corrected, "result"] = 1 - drafts.loc[corrected, "result"]
    origins.sqlite("drafts.db", drafts[drafts["day"] >= 3])
    origins.duckdb("casual.duckdb", origins.rows("casual", 4, 5, 6))
    origins.sqlite("closed.db", origins.rows("casual", 1))
    webhook.take()
    for game, rows in held.items():
        opened("refresh", game)
        assert_holds(opened, game, rows)
    # Its database is back, so `casual` no longer fails, and its games are seen to be old.
    assert webhook.take() == [("casual", "stalled_feed"), WAITING]
