"""The order of play, from a source's rows to `SeatedGames`."""

import json
import sqlite3
import tempfile
from contextlib import closing
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from hypothesis import Phase, given, settings
from hypothesis import strategies as st

from pvp_pipeline.game_config import Columns, GameConfig
from pvp_pipeline.models.games.seats import UNKNOWN
from pvp_pipeline.sources.base import Incoming
from pvp_pipeline.sources.files.frames import as_file, count_frame, count_inferring
from pvp_pipeline.sources.ingest import ingest
from pvp_pipeline.sources.synthetic.source import SYNTHETIC
from pvp_pipeline.store.partition import Partition
from pvp_pipeline.store.workspace import open_workspace
from tests.files.conftest import Reader
from tests.followed.conftest import Studio
from tests.support import shared

PLAYERS = {"player_a": "player_a", "player_b": "player_b"}
A_DAY = 40


def log(games=200, seed=0):
    """Synthetic games, oldest first. `skill_a` is each one's number, to find it again by."""
    rng, number = np.random.default_rng(seed), np.arange(games)
    return pd.DataFrame(
        {
            "id": [f"game{seed}-{n}" for n in rng.permutation(games)],
            "date": pd.Timestamp("2026-01-01") + pd.to_timedelta(number // A_DAY, "D"),
            "side_a": rng.choice(list("abcdef"), games),
            "side_b": rng.choice(list("abcdef"), games),
            "player_a": rng.choice(["ann", "bob", "cat"], games),
            "player_b": rng.choice(["dan", "eve", "fay"], games),
            "result": rng.integers(2, size=games),
            "skill_a": number,
            "skill_b": 0,
        }
    )


def as_rows(games):
    return games, PLAYERS | {"skill_a": "skill_a", "skill_b": "skill_b"}


def as_scores(games):
    games, options = as_rows(games.assign(ours=2 * games["result"], theirs=1))
    return games.drop(columns="result"), options | {"score_a": "ours", "score_b": "theirs"}


def with_ids(games):
    return games, as_rows(games)[1] | {"match_id": "id"}


def by_player(games):
    games = games.reset_index(drop=True)
    sides = [
        games[["id", "date"]].assign(
            team=side,
            pick=games[f"side_{side}"],
            player=games[f"player_{side}"],
            skill=games[f"skill_{side}"],
            result=games["result"] ^ (side == "b"),
        )
        for side in "ab"
    ]
    options = {name: name for name in ("team", "pick", "player", "skill", "result")}
    return pd.concat(sides).sort_index(kind="stable"), options | {"match_id": "id"}


def played_order(seated):
    """Where the order comes from, and the place in it of each game of `log`."""
    if seated.order is None:
        return seated.order_from, None
    seated = seated.take(np.argsort(seated.matchups.skill))
    games = seated.matchups.wins + seated.matchups.losses
    return seated.order_from, np.repeat(seated.order, games.astype(int)).tolist()


def order_of(games, layout=as_rows, **more):
    frame, options = layout(games)
    return played_order(count_frame(frame, Columns(**options | more)).seated)


def add(reader, games, name, layout=as_rows, **more):
    frame, options = layout(games)
    reader.add(frame.to_csv(index=False), name, **options | more)
    return Partition.of_game(reader.game)[0]


def held_order(partition):
    with open_workspace(partition) as work:
        return played_order(work.seated())


ARRANGEMENTS = {
    "oldest first": lambda games: games,
    "newest first": lambda games: games[::-1],
    "shuffled": lambda games: games.sample(frac=1, random_state=0),
    "by result": lambda games: games.sort_values("result", kind="stable"),
    "by pick": lambda games: games.sort_values("side_a", ascending=False, kind="stable"),
    "by player": lambda games: games.sort_values("player_a", kind="stable"),
    "by date and result": lambda games: games.sort_values(["date", "result"], kind="stable"),
}


@settings(max_examples=20, deadline=None, derandomize=True, phases=[Phase.generate])
@given(
    seed=st.integers(0, 1000),
    layout=st.sampled_from([as_rows, as_scores, with_ids, by_player]),
    arrangement=st.sampled_from(list(ARRANGEMENTS)),
    dated=st.booleans(),
    kind=st.sampled_from(["frame", "csv", "jsonl"]),
)
def test_order_comes_from_dates_and_then_from_rows(seed, layout, arrangement, dated, kind):
    games = ARRANGEMENTS[arrangement](log(400, seed))
    more = {"date": "date"} if dated else {}
    if kind == "frame":
        found = order_of(games, layout, **more)
    else:
        frame, options = layout(games.astype({"date": str}))
        lines = frame.to_json(orient="records", lines=True)
        with tempfile.TemporaryDirectory() as folder:
            text = frame.to_csv(index=False) if kind == "csv" else lines
            reader = Reader(Path(folder)).add(text, f"games.{kind}", **options | more)
            found = held_order(Partition.of_game(reader.game)[0])
    if dated:
        step = 1 if arrangement.endswith("first") else A_DAY
        assert found == ("dates", [n // step for n in range(400)])
    elif arrangement.startswith("by"):
        assert found == (None, None)
    else:
        assert found == ("rows", np.argsort(games["skill_a"].to_numpy()).tolist())


def test_equal_games_stay_apart_only_where_players_are_known():
    games = log(2000)
    assert len(count_frame(games, Columns(**PLAYERS)).seated.order) == 2000
    bracketed = count_frame(games.assign(rank="gold"), Columns(bracket="rank")).seated
    assert bracketed.order is None and len(bracketed.matchups.a) == 36


def test_a_game_with_no_date_cannot_be_placed_among_dated_ones():
    games = log()
    games.loc[7, "date"] = None
    assert order_of(games, date="date") == ("dates", [*range(7), UNKNOWN, *range(7, 199)])


@pytest.mark.parametrize("dates", [["2026-01-01"] * 200, ["2026-01-01", "2026-01-02", *[""] * 198]])
def test_dates_that_say_too_little_leave_it_to_the_rows(dates):
    assert order_of(log().assign(date=dates), date="date") == ("rows", list(range(200)))


def test_a_table_of_counts_has_only_the_order_of_its_dates():
    counts = log().assign(wins_a=2, wins_b=1).drop(columns="result")
    assert order_of(counts) == (None, None)
    assert order_of(counts, date="date") == ("dates", [n // (3 * A_DAY) for n in range(600)])


@pytest.mark.parametrize(
    "changed",
    [
        {"side_a": np.repeat(list("cadbfe" * 3 + "ca"), 30)},
        {"player_a": [f"p{n % 100:02}" for n in range(600)]},
        {"result": (np.random.default_rng(0).random(600) < 0.97).astype(int)},
    ],
    ids=["a pick kept for long", "players in turn", "one side nearly always wins"],
)
def test_patterns_of_real_play_are_not_taken_for_sorting(changed):
    assert order_of(log(600).assign(**changed)) == ("rows", list(range(600)))


def test_a_newest_first_log_is_read_backwards_in_patches_of_one_day(reader):
    first_day = add(reader, log()[::-1], "log.csv", date="date", period="day")
    assert held_order(first_day) == ("rows", list(range(A_DAY)))


def test_earlier_files_come_first_unless_dates_say_otherwise(tmp_path):
    games, later_first = log(), [*range(100, 200), *range(100)]
    for more, expected in (({}, later_first), ({"date": "date"}, list(range(200)))):
        reader = Reader(tmp_path / str(len(more)))
        add(reader, games[100:], "late.csv", **more)
        assert held_order(add(reader, games[:100], "early.csv", **more))[1] == expected


def test_a_corrected_game_keeps_its_place(reader):
    games = log()
    add(reader, games, "log.csv", with_ids)
    corrected = add(reader, games[5:7].assign(side_a="f"), "mended.csv", with_ids)
    assert held_order(corrected) == ("rows", list(range(200)))


def test_a_shuffled_copy_is_the_same_games_in_another_order(reader):
    games = log()
    shuffled, before = games.sample(frac=1, random_state=0), add(reader, games, "log.csv")
    assert add(reader, shuffled, "copy.csv").fingerprint == before.fingerprint
    assert len(reader.game.batches) == 1
    assert add(reader, shuffled, "log.csv", on_change="replace").fingerprint != before.fingerprint


@pytest.mark.parametrize("step", [1, -1])
def test_a_patch_keeps_its_fingerprint_when_other_patches_come_and_go(reader, step):
    by_day = {"date": "date", "period": "day", "on_change": "replace"}
    before = add(reader, log()[A_DAY:-A_DAY][::step], "log.csv", **by_day)
    after = Partition(add(reader, log()[::step], "log.csv", **by_day).game, before.patch)
    assert after.fingerprint == before.fingerprint


def test_players_rows_inside_nested_games_keep_their_order(reader):
    rows, options = by_player(log(3000))
    seats = rows.drop(columns=["id", "date"]).to_dict("records")
    games = [{"id": f"game{n}", "seats": seats[2 * n : 2 * n + 2]} for n in range(3000)]
    reader.add(json.dumps(games), "games.json", rows="seats", **options)
    assert held_order(Partition.of_game(reader.game)[0]) == ("rows", list(range(3000)))


def test_rows_staged_without_positions_still_open(reader):
    partition = add(reader, log(), "log.csv", date="date")
    (path,) = partition.staged_files
    pd.read_parquet(path).drop(columns="row_position").to_parquet(path)
    assert held_order(partition) == ("dates", [n // A_DAY for n in range(200)])


def test_a_followed_folder_keeps_its_order_as_it_grows_and_after_it_is_gone(tmp_path, monkeypatch):
    monkeypatch.setattr("pvp_pipeline.sources.followed.rows._FULL_BATCH", 120)
    studio, (games, options) = Studio(tmp_path), as_rows(log())
    studio.write("b.csv", games[:50].to_csv(index=False), age=100)
    studio.write("a.csv", games[50:100].to_csv(index=False), age=50)
    studio.follow(**options)
    for start in (100, 150):
        studio.append("a.csv", games[start : start + 50].to_csv(index=False, header=False))
        studio.refresh()
    assert len(studio.game.batches) == 2
    for path in (*studio.folder.iterdir(), *Partition.of_game(studio.game)[0].staged_files):
        path.unlink()
    assert held_order(Partition.of_game(ingest(studio.game))[0]) == ("rows", list(range(200)))


@pytest.mark.parametrize("more", [{}, {"date": "date"}])
def test_a_followed_query_keeps_its_order_as_it_grows(tmp_path, more):
    studio, (games, options) = Studio(tmp_path), with_ids(log().astype({"date": str}))
    with closing(sqlite3.connect(path := tmp_path / "games.db")) as db:
        games[:100].to_sql("m", db)
        studio.follow(f"sqlite:///{path}", query="SELECT * FROM m", **options | more)
        games[100:].to_sql("m", db, if_exists="append")
    assert held_order(Partition.of_game(studio.refresh().game)[0])[1] == list(range(200))


def test_synthetic_games_are_in_the_order_they_were_generated(reader):
    log().to_parquet(path := reader.folder / "games.parquet")
    batch = Incoming(SYNTHETIC, SYNTHETIC, "games", [path])
    game = ingest(reader.game, [batch], config=GameConfig(name="g"))
    assert held_order(Partition.of_game(game)[0]) == ("rows", list(range(200)))


@pytest.mark.parametrize(
    "name",
    [
        "players/yomi.csv.gz",
        "players/tekken8_ranked.csv.gz",
        "lol/pro_2023_2025.csv.gz",
        "lol/pro_2026.csv.gz",
    ],
)
def test_the_dates_of_real_files_are_found(name):
    games = pd.read_csv(shared(name), dtype=str, nrows=3000).drop(columns="patch", errors="ignore")
    with as_file(games) as (db, path):
        counted, columns = count_inferring(db, path, {})
    assert columns.date == "date"
    assert counted.seated.order_from == "dates"
