"""Synthetic data in each source's format, and loopback services that serve it."""

import hashlib
import io
import zipfile
from datetime import date, timedelta

import numpy as np
import pandas as pd

from tests.sources.server import Reply

CIVS = np.array(["aztecs", "britons", "franks", "mayans"])
FIRST_WEEK = date(2025, 1, 5)
LISTING, PATCHES = "/api/db_dumps/", "/api/patches/"
MATCHUPS, ARCHETYPES = "/analytics/query/head_to_head_archetype_matchups_v2/", "/api/v1/archetypes/"
GET_DATASET = "/v1/datasets.DatasetApiService/GetDataset"
DOWNLOAD_DATASET = "/v1/datasets.DatasetApiService/DownloadDataset"


def week_start(number):
    return FIRST_WEEK + timedelta(weeks=number)


def aoe_week(number, patches, each=100, seed=0):
    """Matches and players of a week with `each` games of every patch."""
    rng, n = np.random.default_rng([number, seed]), each * len(patches)
    ids = [f"{number + 1}{i:06}" for i in range(n)]
    start = pd.Timestamp(week_start(number), tz="UTC")
    matches = pd.DataFrame(
        {
            "map": np.resize(["arabia", "black_forest"], n),
            "started_timestamp": start + pd.to_timedelta(np.linspace(0, 6, n), "D").round("s"),
            "duration": pd.Timedelta(minutes=40),
            "game_id": ids,
            "num_players": 2,
            "leaderboard": "random_map",
            "patch": np.repeat(patches, each),
        }
    )
    won = rng.random(n) < 0.5
    players = pd.DataFrame(
        {
            "winner": np.r_[won, ~won],
            "game_id": ids * 2,
            "team": np.repeat([0, 1], n),
            "old_rating": np.r_[1000 + np.arange(n), 1010 + np.arange(n)],
            "new_rating": 1,
            "profile_id": 987_654_000 + np.arange(2 * n),
            "civ": rng.choice(CIVS, 2 * n),
            "opening": None,
        }
    )
    return matches, players


def save_week(folder, matches, players):
    folder.mkdir(parents=True, exist_ok=True)
    matches.to_parquet(folder / "matches.parquet")
    players.to_parquet(folder / "players.parquet")
    return [folder / "matches.parquet", folder / "players.parquet"]


class Aoestats:
    def __init__(self, server, *weeks):
        """Each of `weeks` lists its patches; an empty one is listed with blank links."""
        self.server, self.entries, self.released = server, {}, {}
        for number, patches in enumerate(weeks):
            self.publish(number, patches)

    @staticmethod
    def path(number, kind):
        return f"/media/db_dumps/date_range%3D{week_start(number)}/{kind}.parquet"

    def publish(self, number, patches, **options):
        entry = {"start_date": str(week_start(number)), "num_matches": 0}
        entry |= {"matches_url": "", "players_url": ""}
        entry |= {"match_checksum": None, "player_checksum": None}
        frames = aoe_week(number, patches, **options) if patches else ()
        for frame, kind, key in zip(
            frames, ("matches", "players"), ("match", "player"), strict=False
        ):
            body, path = frame.to_parquet(), self.path(number, kind)
            self.server.routes[path] = Reply(body)
            entry |= {f"{kind}_url": path, f"{key}_checksum": hashlib.md5(body).hexdigest()}
            entry[f"num_{kind}"] = len(frame)
        self.entries[number] = entry
        newest_first = [self.entries[n] for n in sorted(self.entries, reverse=True)]
        self.server.routes[LISTING] = Reply({"db_dumps": newest_first})
        self.released = dict.fromkeys(patches, str(week_start(number))) | self.released
        listed = [
            {"number": patch, "release_date": day, "total_games": -1}
            for patch, day in sorted(self.released.items(), reverse=True)
        ]
        self.server.routes[PATCHES] = Reply(listed)

    def downloaded(self, kind):
        """The weeks whose file of this kind was asked for."""
        return [n for n in sorted(self.entries) if self.server.asked(self.path(n, kind))]


def snapshot(cells, as_of="2025-03-10T12:00:00Z"):
    """`cells` holds games and win rate by deck and opponent."""
    data = {}
    for (deck, opponent), (games, rate) in cells.items():
        data.setdefault(str(deck), {})[str(opponent)] = {"total_games": games, "win_rate": rate}
    return {"render_as": "table", "series": {"metadata": {}, "data": data}, "as_of": as_of}


def lol_tables(versions=("7.9.186.8155", "7.10.187.9675"), each=20):
    """Blue wins the even-numbered matches."""
    rng, n = np.random.default_rng(0), each * len(versions)
    number, seat = np.repeat(np.arange(n), 10), np.tile(np.arange(1, 11), n)
    ids = np.arange(10 * n) + 9
    stats = pd.DataFrame({"id": ids, "win": ((seat <= 5) == (number % 2 == 0)).astype(int)})
    stats["wardsbought"] = "\\N"
    picks = np.concatenate([rng.permutation(12)[:10] + 1 for _ in range(n)])
    return {
        "matches": pd.DataFrame(
            {
                "id": np.arange(n),
                "gameid": 3_187_427_022 + np.arange(n),
                "platformid": "EUW1",
                "queueid": 420,
                "duration": 200 + 100 * np.arange(n),
                "creation": 1_495_068_946_860,
                "version": np.repeat(versions, each),
            }
        ),
        "participants": pd.DataFrame(
            {"id": ids, "matchid": number, "player": seat, "championid": picks}
        ),
        # As in the dataset, the cut falls inside a match.
        "stats1": stats[:95],
        "stats2": stats[95:],
        "champs": pd.DataFrame({"name": [f"Hero {i}" for i in range(1, 13)], "id": range(1, 13)}),
        "teambans": pd.DataFrame({"matchid": [0], "teamid": 100, "championid": 1, "banturn": 1}),
    }


def zipped(tables):
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, frame in tables.items():
            archive.writestr(zipfile.ZipInfo(f"{name}.csv"), frame.to_csv(index=False))
    return buffer.getvalue()


def serve_dataset(server, tables, version=1):
    server.routes[GET_DATASET] = Reply({"currentVersionNumber": version})
    link = f"{server.url}/storage/archive.zip?signature=signed-secret"
    server.routes[DOWNLOAD_DATASET] = Reply(status=302, headers={"Location": link})
    server.routes["/storage/archive.zip"] = Reply(zipped(tables))


def battle(minute=0, result="victory", player="A", teams=("ABC", "DEF"), day="20230201", **changes):
    """An API item. Each player is a letter, and plays the brawler of that name."""
    seats = [
        [
            {
                "tag": f"#TAG{letter}",
                "name": "it's \"secret\", \\ {'x': None}" if letter < "C" else "secret's\nname",
                "brawler": {"id": ord(letter), "name": letter, "power": 9},
            }
            for letter in team
        ]
        for team in teams
    ]
    item = {
        "battleTime": f"{day}T{minute // 60:02}{minute % 60:02}00.000Z",
        "event": {"id": 1, "mode": "heist", "map": "Safe Zone"},
        "battle": {"mode": "heist", "type": "ranked", "result": result, "teams": seats} | changes,
    }
    return item | ({"playerTag": f"#TAG{player}"} if player else {})


def battle_table(items):
    """As the dataset's author wrote it: flattened by pandas, with the teams as Python."""
    return pd.json_normalize(items, sep="_").rename(columns={"playerTag": "player_id"})
