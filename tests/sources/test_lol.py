import csv

import pytest

from pvp_pipeline.errors import PvpError
from pvp_pipeline.sources.base import Flags
from pvp_pipeline.sources.importing import import_files
from tests.sources.fixtures import lol_tables, zipped
from tests.sources.staged import accepted, edited, games, left_out
from tests.support import shared


@pytest.fixture
def add(home, tmp_path):
    def imported(tables):
        (path := tmp_path / "archive.zip").write_bytes(zipped(tables))
        return import_files(home, "lol", [path], Flags())

    return imported


def test_files_are_joined_and_patches_are_ordered_as_numbers(add):
    tables = lol_tables()
    game = add(tables)
    assert list(games(game).items()) == [("7.9", 20), ("7.10", 20)]
    row = accepted(game, "7.9").set_index("match_id").loc["EUW1_3187427031"]
    picks = [f"Hero {n}" for n in tables["participants"].championid[90:100]]
    assert (row.side_a, row.side_b) == ("+".join(sorted(picks[:5])), "+".join(sorted(picks[5:])))
    assert (row.wins_a, row.wins_b, str(row.played_at.date())) == (0, 1, "2017-05-18")


def test_only_complete_matches_count(add):
    tables = lol_tables(["7.9.1"])
    tables["participants"] = tables["participants"].drop([3, 4, 8, 9, *range(50, 60)])
    stats = tables["stats1"].drop(15)
    stats.loc[20:29, "win"] = 0
    stats.loc[[30, 39], "win"] = [1, 0]
    game = add(tables | {"stats1": stats, "champs": tables["champs"][1:]})
    assert left_out(game) == {
        "not five players on each side": 2,
        "a player has no result": 1,
        "not one winning team": 2,
    }
    assert accepted(game).side_a.str.contains("Champion 1").any()
    assert left_out(edited(game, "[lol]\nmin_duration_seconds = 900"))["too short"] == 2


def test_a_folder_of_quoted_files_holds_the_same_matches_as_the_zip(add, home, tmp_path):
    (folder := tmp_path / "unpacked").mkdir()
    for name, frame in lol_tables().items():
        frame.to_csv(folder / f"{name}.csv", index=False, quoting=csv.QUOTE_ALL)
    add(lol_tables())
    game = import_files(home, "lol", [folder], Flags())
    assert games(game) == {"7.9": 20, "7.10": 20}
    assert left_out(game) == {"repeat of a match id": 20}


def test_the_real_champion_list(home, tmp_path):
    tables = {name: frame for name, frame in lol_tables().items() if name != "champs"}
    (path := tmp_path / "rest.zip").write_bytes(zipped(tables))
    game = import_files(home, "lol", [path, shared("lol/champs.csv")], Flags())
    assert accepted(game).side_a.str.contains("Annie").any()


def test_missing_and_damaged_files_are_named(add, home, tmp_path):
    with pytest.raises(PvpError, match="has no participants file"):
        add({"matches": lol_tables()["matches"]})
    (path := tmp_path / "cut.zip").write_bytes(zipped(lol_tables())[:900])
    with pytest.raises(PvpError, match=r"cut\.zip: the archive is damaged"):
        import_files(home, "lol", [path], Flags())
    with pytest.raises(PvpError, match="--patch does not apply to lol"):
        import_files(home, "lol", [path], Flags(patch="7.9"))


def test_roles_and_bans_are_read_where_the_export_has_them(home, tmp_path):
    tables = lol_tables(versions=("7.9.1",), each=2)
    tables["participants"]["position"] = ["TOP", "JUNGLE", "MID", "BOT", "BOT"] * 4
    tables["participants"]["role"] = ["SOLO", "NONE", "SOLO", "DUO_CARRY", "DUO_SUPPORT"] * 4
    tables["teambans"] = tables["teambans"].loc[[0, 0]].assign(championid=[12, -1])
    (path := tmp_path / "lol.zip").write_bytes(zipped(tables))
    rows = accepted(import_files(home, "lol", [path], Flags())).sort_values("match_id")
    first = rows.iloc[0]
    heroes = [f"Hero {n}" for n in tables["participants"].championid[:5]]
    seats = dict(zip(first.side_a.split("+"), first.roles_a.split("+"), strict=True))
    assert [seats[hero] for hero in heroes] == ["top", "jungle", "mid", "bot", "support"]
    assert (first.bans, rows.bans.count()) == ("Hero 12", 1)
