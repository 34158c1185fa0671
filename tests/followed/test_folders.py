import gzip
import json
import shutil

import pandas as pd
import pytest

from pvp_pipeline.errors import PvpError
from pvp_pipeline.sources.files.holdings import add_files, remove_batch
from pvp_pipeline.sources.followed import following
from pvp_pipeline.sources.followed.ledger import Ledger
from pvp_pipeline.sources.followed.rows import Rows
from tests.followed.conftest import HEADER, games, lines

ONE, TWO, THREE = (games(200, seed) for seed in range(3))


def flipped(rows, *positions):
    return [(a, b, 1 - r if n in positions else r) for n, (a, b, r) in enumerate(rows)]


@pytest.fixture
def rows_read(monkeypatch):
    counts, load = [], Rows.load

    def counting(self, *arguments):
        shape = load(self, *arguments)
        counts.append(self.db.sql("SELECT count(*) FROM part").fetchall()[0][0])
        return shape

    monkeypatch.setattr(Rows, "load", counting)
    return counts


def test_only_new_lines_and_files_are_read_and_deleted_ones_keep_their_games(studio, rows_read):
    first = studio.write("a.csv", "A title\n" + HEADER + lines(ONE))
    studio.follow()
    studio.append("a.csv", lines(TWO[:30]))
    studio.write("old/late.csv", HEADER + lines(THREE), age=10**7)
    before = studio.refresh().game.catalog
    first.touch()
    studio.refresh()
    first.unlink()
    assert studio.refresh().game.catalog == before
    assert rows_read == [200, 200, 30]
    studio.holds(ONE + TWO[:30] + THREE)
    assert len(list((studio.game.folder / "raw").iterdir())) == 1


@pytest.mark.parametrize("size", [4, 200])
def test_rotation(studio, size):
    one, two, three = ONE[:size], TWO[:size], THREE[:size]
    log = studio.write("log.csv", HEADER + lines(one))
    studio.follow()
    studio.append("log.csv", lines(one[:1]))
    rotated = log.rename(log.with_name("log.csv.1"))
    studio.write("log.csv", HEADER + lines(two))
    studio.refresh().holds(one + one[:1] + two)
    rotated.rename(log.with_name("log.csv.2"))
    log.rename(rotated)
    studio.write("log.csv", HEADER + lines(three))
    studio.refresh().holds(one + one[:1] + two + three)


def test_copies_packed_files_and_cumulative_exports_count_once(studio):
    log = studio.write("log.csv", HEADER + lines(ONE))
    shutil.copy(log, studio.folder / "copy.csv")
    studio.follow()
    studio.write("log.csv.1.gz", gzip.compress(log.read_bytes()))
    studio.write("log.csv", HEADER + lines(TWO))
    studio.write("everything.csv", HEADER + lines(TWO + THREE))
    studio.refresh().holds(ONE + TWO + THREE)


def test_exports_of_the_last_few_days_count_once(studio):
    studio.write("monday.csv", HEADER + lines(ONE + TWO))
    studio.follow()
    studio.write("tuesday.csv", HEADER + lines(TWO + THREE))
    studio.write("wednesday.csv", HEADER + lines(THREE + games(50, 9)))
    studio.refresh().holds(ONE + TWO + THREE + games(50, 9))


def test_daily_count_tables_that_begin_alike_are_all_counted(studio):
    header = "side_a,side_b,wins_a,wins_b\n" + lines((f"Rare{n}", "A", 0, 0) for n in range(12))
    for day in (1, 2):
        studio.write(f"{day}.csv", header + f"A,B,{day},0\nA,C,0,{day}\n")
    studio.follow()
    studio.holds([("A", "B", 1), ("A", "C", 0)] * 3)


def test_tiny_files_that_are_alike_are_separate_games_in_one_batch(studio):
    for number in range(30):
        studio.write(f"{number}.csv", HEADER + "A,B,1\n")
    studio.follow()
    studio.holds([("A", "B", 1)] * 30)
    assert len(studio.game.batches) == 1


def test_corrections_replace_and_a_moving_window_adds(studio):
    studio.write("a.csv", HEADER + lines(ONE))
    studio.follow()
    corrected = flipped(ONE, 0, 150)[:90] + flipped(ONE, 0, 150)[93:]
    studio.write("a.csv", HEADER + lines(corrected[:40]))  # caught while being written
    studio.refresh().holds(ONE)
    studio.write("a.csv", HEADER + lines(corrected))
    studio.refresh().holds(corrected)
    studio.write("a.csv", HEADER + lines(corrected[120:] + TWO))
    studio.refresh()
    studio.append("a.csv", lines(THREE))
    studio.refresh().holds(corrected + TWO + THREE)


@pytest.mark.parametrize(("answer", "expected"), [("replace", TWO), ("add", ONE + TWO)])
def test_a_rewritten_file_with_nothing_in_common_is_not_guessed_at(studio, answer, expected):
    studio.write("a.csv", HEADER + lines(ONE))
    studio.follow()
    studio.write("a.csv", HEADER + lines(TWO))
    assert "a.csv has been rewritten" in studio.fails()
    studio.holds(ONE)
    assert studio.follow(on_change=answer) == []
    studio.holds(expected)


def test_new_dates_mean_new_games_unless_only_the_dates_changed(studio):
    def export(rows, day):
        studio.write("today.csv", "side_a,side_b,result,at\n" + lines((*r, day) for r in rows))

    export(ONE, "2026-01-01")
    studio.follow(date="at")
    export(TWO, "2026-01-02")
    studio.refresh()
    export(TWO, "2026-01-03")
    assert "rewritten" in studio.fails()
    studio.holds(ONE + TWO)


def test_with_ids_the_latest_row_stands_even_in_another_patch(studio):
    header = "id,patch,side_a,side_b,result\n"
    first = studio.write("a.csv", header + "1,p1,A,B,1\n2,p1,A,C,1\n3,p1,B,C,1\n,p1,C,C,1\n")
    studio.follow(match_id="id")
    studio.write("fix.csv", header + "2,p2,A,C,0\n3,p1,B,C,1\n")
    studio.refresh()
    first.rename(first.with_name("renamed.csv"))
    studio.refresh()
    studio.write("renamed.csv", header + "4,p2,B,A,1\n,p1,C,C,1\n4,p2,B,A,0\n")
    assert studio.refresh().by_patch() == {
        "p1": {("A", "B", 1): 1, ("B", "C", 1): 1, ("C", "C", 1): 1},
        "p2": {("A", "C", 0): 1, ("B", "A", 0): 1},
    }


def test_a_match_whose_players_come_in_several_goes(studio, monkeypatch):
    monkeypatch.setattr("pvp_pipeline.sources.followed.rows._FULL_BATCH", 1)
    header = "m,team,hero,won\n"
    studio.write("a.csv", header + "1,x,A,1\n1,x,B,1\n1,y,C,0\n1,y,D,0\n2,x,A,0\n")
    studio.follow(match_id="m", team="team", pick="hero", result="won")
    studio.write("b.csv", header + "2,x,C,0\n2,y,B,1\n2,y,D,1\n")
    studio.refresh().holds([("A+B", "C+D", 1), ("A+C", "B+D", 0)])
    studio.write("c.csv", header + "1,x,A,1\n1,x,E,1\n1,y,C,0\n1,y,D,0\n")
    studio.refresh().holds([("A+E", "C+D", 1), ("A+C", "B+D", 0)])


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16"])
def test_lines_cut_short_wait_and_a_missing_last_line_break_does_not(studio, encoding):
    text = "result,side_a,side_b\n1,Éa,Éab\n0,Éab,Éa\n1,Éa,Éab\n0,Éa,Éabc"
    whole, start = text.encode(encoding), [("Éa", "Éab", 1), ("Éab", "Éa", 0)]
    size = lambda characters: len(text[:characters].encode(encoding))  # noqa: E731
    studio.write("a.csv", whole[: size(text.rindex("1,") + 3) - 1])
    studio.follow()
    studio.holds(start)
    studio.write("a.csv", whole[: size(text.rindex("\n") - 1)])  # looks whole, and is not
    studio.refresh()
    studio.write("a.csv", whole)
    studio.refresh().holds([*start, ("Éa", "Éab", 1), ("Éa", "Éabc", 0)])


def test_an_id_cut_short_replaces_no_match(studio):
    studio.write("a.csv", "side_a,side_b,result,id\nA,B,1,1\nA,C,1,10\nB,C,0,1")
    studio.follow(match_id="id")
    studio.append("a.csv", "1")
    studio.refresh()
    studio.append("a.csv", "0\n")
    studio.refresh().holds([("A", "B", 1), ("A", "C", 1), ("B", "C", 0)])


def test_half_written_files_of_other_formats_wait(studio, caplog):
    frame = lambda seed: pd.DataFrame(games(60, seed), columns=HEADER.strip().split(","))  # noqa: E731
    contents = {
        "a.parquet": frame(1).to_parquet(),
        "b.csv.gz": gzip.compress(frame(2).to_csv(index=False).encode()),
        "c.json": json.dumps(frame(3).to_dict("records"), indent=1).encode(),
        "d.jsonl": frame(4).to_json(orient="records", lines=True).encode(),
    }
    for name, content in contents.items():
        studio.write(name, content[:-9])
    for name in ("e.csv.tmp", ".f.csv", "g.tmp.csv", "_temporary/h.csv", "i.csv.part"):
        studio.write(name, HEADER + "X,Y,1\n")
    studio.write("empty.csv", "")
    assert studio.follow(studio.folder / "**" / "*") == []
    studio.holds(games(60, 4)[:-1])
    assert all(name in caplog.text for name in contents)
    studio.write("a.parquet", contents["a.parquet"][:-9], age=10**6)
    assert "a.parquet is cut short" in studio.fails()
    for name, content in contents.items():
        studio.write(name, content)
    studio.refresh().holds([game for seed in (1, 2, 3, 4) for game in games(60, seed)])


def test_bad_files_are_named_and_hold_up_no_other(studio, rows_read):
    studio.write("good.csv", HEADER + lines(ONE) + "A,,1\n")
    studio.write("columns.csv", "x,y\n1,2\n")
    studio.write("results.csv", HEADER + "A,B,maybe\n" * 3)
    studio.write("huge.csv", HEADER + "A" * 300 + ",B,1\n")
    (failure,) = studio.follow()
    rows_read.clear()
    for message in (failure, studio.fails()):
        assert all(name in message for name in ("columns.csv", "results.csv", "huge.csv"))
        assert "good.csv" not in message
    assert not rows_read
    studio.holds(ONE)
    assert "good.csv, row 202" in " ".join(studio.game.batches[0].staged.notices)
    (studio.folder / "columns.csv").unlink()
    (studio.folder / "huge.csv").unlink()
    studio.write("results.csv", HEADER + "A,B,1\n" * 3)
    studio.refresh().holds(ONE + [("A", "B", 1)] * 3)


def test_a_lost_ledger_or_a_run_that_dies_counts_nothing_twice(studio, monkeypatch):
    studio.write("a.csv", HEADER + lines(ONE))
    studio.follow()
    studio.append("a.csv", lines(TWO))
    studio.write("tiny.csv", HEADER + lines(THREE[:2]))
    with monkeypatch.context() as patch, pytest.raises(ZeroDivisionError):
        patch.setattr(Ledger, "save", lambda *_: 1 / 0)
        studio.refresh()
    studio.refresh().holds(ONE + TWO + THREE[:2])
    (studio.game.folder / "followed.json").write_text("{")
    studio.refresh().holds(ONE + TWO + THREE[:2])
    remove_batch(studio.game, studio.game.batches[0].id)
    studio.refresh().holds(ONE + TWO + THREE[:2])


def test_a_file_that_was_analysed_is_taken_over(studio):
    add_files(studio.game, "g", [studio.write("a.csv", HEADER + lines(ONE))], {})
    studio.append("a.csv", lines(TWO))
    studio.follow()
    studio.holds(ONE + TWO)


def test_stopping_keeps_the_games_and_odd_paths_are_text(studio):
    folder = studio.write("it's [1]/a'.csv", HEADER + lines(ONE)).parent
    studio.follow(folder / "*.csv")
    following.stop(studio.game, str(folder / "*.csv"))
    studio.append("it's [1]/a'.csv", lines(TWO))
    studio.refresh().holds(ONE)
    studio.follow(folder / "*.csv")
    studio.holds(ONE + TWO)


def test_a_share_that_is_away_for_a_while(studio):
    studio.write("a.csv", HEADER + "A,B,1\n")
    studio.follow()
    away = studio.folder.rename(studio.root / "away")
    studio.refresh()
    away.rename(studio.root / "export")
    studio.refresh().holds([("A", "B", 1)])


def test_games_keep_the_patch_that_was_named_when_they_came(studio):
    studio.write("a.csv", HEADER + "A,B,1\n")
    studio.follow(patch="1.0")
    studio.append("a.csv", "A,C,1\n")
    studio.follow(patch="1.1")
    assert studio.by_patch() == {"1.0": {("A", "B", 1): 1}, "1.1": {("A", "C", 1): 1}}


def test_a_first_reading_that_fails_leaves_no_game(studio):
    studio.write("a.csv", HEADER + lines(ONE))
    with pytest.raises(PvpError, match="no column 'hero'"):
        studio.follow(side_a="hero", side_b="side_b")
    with pytest.raises(PvpError, match="is not there"):
        studio.follow(studio.root / "typo" / "*.csv")
    assert not studio.game.folder.exists()
