"""What a user did with a release. It runs under the release's code and under today's.

As a script it sees only the release's tree, so it cannot import its neighbours.
"""

import importlib
import inspect
import io
import json
import os
import re
import sqlite3
import sys
from contextlib import closing
from dataclasses import dataclass
from pathlib import Path
from unittest.mock import patch

import duckdb
import pandas as pd
import typer

import pvp_pipeline
from pvp_pipeline.cli.main import app
from pvp_pipeline.definitions import build_definitions
from tests.support import Pvp

SETTINGS = "# Edited.\nm = [3]\ngaps = [0.02, 0.05]\nmin_games = 20\nseed = 7\n"
FILTER = '\n[aoestats]\nlatest_patches = 1\nmaps = ["arabia"]\n'
GAMES = ("duel", "Team Arena", "aoe2", "hearthstone", "brawl_stars")
SPRING = (
    *("--side-a", "left", "--side-b", "right", "--result", "outcome"),
    *("--a-wins", "1", "--b-wins", "2", "--draw", "3", "--patch-column", "version"),
)
# The codes are swapped, so a file that is read with the other's options has its results reversed.
SUMMER = ("--a-wins", "2", "--b-wins", "1")

FOLLOWED = ("ladder", "drafts", "casual")
SIDES = ("--side-a", "side_a", "--side-b", "side_b", "--result", "result", "--date", "played")
# The games are old, so a feed counts as stalled unless that rule is off.
RULES = """
[rules]
max_points = 12
max_points_in_bracket = false
min_top_d = false
stalled_days = false
"""
CLIENTS = ("aoestats", "hsreplay", "kaggle")
COMMANDS = typer.main.get_command(app).commands


@dataclass
class Origins:
    """What the games follow, in one folder: a folder of exports and three databases."""

    folder: Path
    inputs: Path

    def rows(self, game, *days):
        rows = pd.read_csv(self.inputs / f"{game}.csv")
        return rows[rows["day"].isin(days)]

    def export(self, name, *days):
        """Add these days to a file of the ladder's."""
        path = self.folder / "exports" / name
        path.parent.mkdir(parents=True, exist_ok=True)
        self.rows("ladder", *days).to_csv(path, mode="a", header=not path.exists(), index=False)

    def sqlite(self, name, rows):
        """Make a database hold these rows alone."""
        with closing(sqlite3.connect(self.folder / name)) as db:
            rows.to_sql("matches", db, if_exists="replace", index=False)

    def duckdb(self, name, rows):
        with duckdb.connect(self.folder / name) as db:
            db.register("given", rows)
            db.execute("CREATE OR REPLACE TABLE matches AS FROM given")


def fill_home(home, inputs, url, webhook):
    """Use all that the running release has. What it lacks is None in the result."""
    pvp, inputs = Pvp(Path(home)), Path(inputs)
    pvp("enable", "aoe2", "--base-url", url)
    (pvp.home / "settings.toml").write_text(SETTINGS)
    if "prune" in COMMANDS:
        # Such a release's superseded runs are otherwise pruned, by it and by later ones.
        (pvp.home / "dagster").mkdir(exist_ok=True)
        (pvp.home / "dagster" / "keep-history").touch()
    with (pvp.home / "games" / "aoe2" / "game.toml").open("a") as file:
        file.write(FILTER)
    pvp("refresh", "aoe2")
    pvp("analyze", inputs / "spring.csv", "--game", "duel", *SPRING)
    pvp("names", inputs / "names.csv", "--game", "duel")
    pvp("analyze", inputs / "summer.csv", "--game", "duel", *SUMMER)
    teams = ("--separator", "/", "--context", "map", "--skill-a", "elo_a", "--skill-b", "elo_b")
    pvp("analyze", inputs / "teams.csv", "--game", "Team Arena", *teams)
    archetypes = ("--archetypes", inputs / "archetypes.json")
    pvp("import", "hsreplay", inputs / "snapshot.json", "--patch", "31.0", *archetypes)
    pvp("import", "brawl_stars", inputs / "battles.json", "--patch", "47")
    # First, since it would send the alarm that is to be left waiting.
    scores = evaluation(pvp)
    follows = "follow" in COMMANDS
    if follows:
        _follow(pvp, Origins(pvp.home.with_name("origins"), inputs), webhook)
    return {
        "answers": answers(pvp, inputs, GAMES + FOLLOWED * follows),
        "standing": standing(pvp) if follows else None,
        "evaluation": scores,
        "library": use_library(inputs),
    }


def _follow(pvp, origins, webhook):
    """Follow three games to day 4, by when day 1 has left every origin."""
    patches = ("--patch-column", "version")
    origins.export("first.csv", 1)
    origins.export("live.csv", 2, 3)
    players = ("--player-a", "player_a", "--player-b", "player_b", "--bracket", "rank")
    pvp("follow", origins.folder / "exports", "--game", "ladder", *SIDES, *patches, *players)
    origins.sqlite("drafts.db", origins.rows("drafts", 1, 2, 3))
    query = ("--query", "SELECT * FROM matches WHERE day > 0", "--match-id", "id")
    teams = ("--roles", "front,back", "--bans-a", "ban_a", "--bans-b", "ban_b")
    pvp(
        "follow", origins.folder / "drafts.db", "--game", "drafts", *query, *SIDES, *patches, *teams
    )
    origins.sqlite("closed.db", origins.rows("casual", 1))
    origins.duckdb("casual.duckdb", origins.rows("casual", 2, 3))
    for name in ("closed.db", "casual.duckdb"):
        pvp("follow", origins.folder / name, "--game", "casual", "--table", "matches", *SIDES)
    pvp("changed", "--game", "ladder", "--nerfed", "p0", "--buffed", "p2,p3")
    pvp("changed", "--game", "drafts", "--nerfed", "d0")
    _add_rules(pvp, "ladder", RULES + 'exempt = ["P1"]\n')
    _add_rules(pvp, "drafts", RULES + "max_pick_rate = false\n")

    for gone in ("exports/first.csv", "closed.db"):
        (origins.folder / gone).unlink()
    origins.export("live.csv", 4)
    origins.sqlite("drafts.db", origins.rows("drafts", 2, 3, 4))
    origins.duckdb("casual.duckdb", origins.rows("casual", 3, 4))
    (pvp.home / "alarms.toml").write_text(f'webhook_url = "{webhook}"\n')
    refresh(pvp)

    # One more breach, which the webhook refuses, so that it waits in the ledger.
    _add_rules(
        pvp, "hearthstone", "\n[rules]\nmax_pick_rate = 0.1\nexempt = ['Control', 'Combo']\n"
    )
    with patch.dict(os.environ, PVP_WEBHOOK_URL=f"{webhook}-down"):
        pvp("refresh", "hearthstone")


def _add_rules(pvp, game, rules):
    with (pvp.home / "games" / game / "game.toml").open("a") as file:
        file.write(rules)


def refresh(pvp):
    """Refresh every game. Where a followed database is gone, that alone fails."""
    if not (pvp.home / "games" / "casual").exists():
        pvp("refresh")
        return
    said = pvp.error("refresh").rpartition("Error:")[2]
    assert "closed.db" in said and len(said.strip().splitlines()) == 1, said


def standing(pvp):
    """What `games`, `follow`, `check`, `alarms` and `draft` say."""
    checks = {game: pvp.attempt("check", game) for game in (*GAMES, *FOLLOWED)}
    advice = pvp("draft", "--game", "drafts", "--allies", "d1", "--role", "front", "--csv").out
    return {
        "games": [row[:-1] for row in _table(pvp("games").out)],
        "followed": [[*row[:4], *row[5:]] for row in _table(pvp("follow").out)],
        "exits": {game: outcome.code for game, outcome in checks.items()},
        "breaches": {game: re.findall(r"Breach of (\w+)", o.out) for game, o in checks.items()},
        "alarms": pvp("alarms").out.splitlines(),
        "draft": pd.read_csv(io.StringIO(advice)).fillna("").to_dict("list"),
    }


def _table(listed):
    return [re.split(" {2,}", line) for line in listed.split("\n\n")[0].splitlines()[1:]]


def answers(pvp, inputs, games):
    """What `files`, `predict` and `counters` say, without the wording, which may change."""
    found = {game: {} for game in games}
    for game, said in found.items():
        listed = pvp("files", "--game", game).out
        said["files"] = re.findall(r"^(\S+)  +(.+?)  +([\d-]{10})  +([\d,]+)", listed, re.M)
        said["files"] = [list(row) for row in said["files"]]
        said["predict"] = _predicted(pvp, inputs, game)
        said["counters"] = _countered(pvp, game)
    found["duel"]["predict"] += _predicted(pvp, inputs, "duel", "--patch", "1.9", "--m", "3")
    found["duel"]["predict"] += _predicted(pvp, inputs, "duel", "--m", "1")
    found["duel"]["counters"] |= {
        f"{name} against c0": win for name, win in _countered(pvp, "duel", "c0").items()
    }
    return found


def _predicted(pvp, inputs, game, *flags):
    written = pvp("predict", inputs / f"{game} pairings.csv", "--game", game, *flags).out
    return pd.read_csv(io.StringIO(written))["win_a"].tolist()


def _countered(pvp, game, *pick):
    listed = pvp("counters", "--game", game, "--top", "100", *pick).out
    return {name: float(win) / 100 for name, win in re.findall(r"^(.+?)  +([\d.]+)%", listed, re.M)}


def evaluation(pvp):
    said = pvp("evaluate", "--game", "duel", "--folds", "1", "--methods", "BT").out
    (path,) = re.findall(rf"{re.escape(str(pvp.home))}.*\.csv", said)
    return pd.read_csv(path).iloc[0].drop("method").astype(float).to_dict()


def use_library(inputs):
    matches = pd.read_csv(Path(inputs) / "spring.csv")
    settings = pvp_pipeline.Settings(m=(3,), min_games=20)
    columns = {"side_a": "left", "side_b": "right", "result": "outcome"}
    balance = pvp_pipeline.analyze(matches, settings, **columns, a_wins=1, b_wins=2, draw=3)
    assert isinstance(balance, pvp_pipeline.Balance) and balance.settings == settings
    members = {name: getattr(balance, name) for name in dir(balance) if not name.startswith("_")}
    frames = {name: each for name, each in members.items() if isinstance(each, pd.DataFrame)}
    frames |= {f"tables[{name}]": frame for name, frame in balance.tables.items()}
    pairings = matches[["left", "right"]].head(20)
    if hasattr(balance, "draft"):
        frames["draft()"] = balance.draft(enemies="c0", bans=["c1"])
    return {
        "members": {name: type(member).__name__ for name, member in members.items()},
        "columns": {
            f"{name}.{column}": dtype.kind
            for name, frame in frames.items()
            for column, dtype in frame.dtypes.items()
        },
        "headline": [balance.games, balance.top_b, balance.supported_m],
        "top_d": {repr(gap): count for gap, count in balance.top_d.items()},
        "ratings": balance.ratings["rating"].tolist(),
        "win_a": [win for m in (None, 1, 3) for win in balance.predict(pairings, m=m)],
    }


def surface(home):
    """The names that a program can use."""
    definitions = build_definitions(home)
    methods = inspect.getmembers(pvp_pipeline.Balance, inspect.isfunction)
    functions = [pvp_pipeline.analyze, build_definitions]
    functions += [method for name, method in methods if not name.startswith("_")]
    repository = definitions.get_repository_def()
    return {
        "commands": {name: _parameters(command) for name, command in COMMANDS.items()},
        "exports": [name for name in pvp_pipeline.__all__ if hasattr(pvp_pipeline, name)],
        "signatures": {each.__name__: _signature(each) for each in functions},
        "settings": pvp_pipeline.Settings().model_dump(mode="json"),
        "assets": {
            spec.key.to_user_string(): spec.partitions_def and spec.partitions_def.name
            for spec in definitions.resolve_all_asset_specs()
        },
        "checks": {key.to_user_string(): True for key in repository.asset_graph.asset_check_keys},
        "resources": {key: _resource(key, definitions.resources[key]) for key in CLIENTS},
        "run_config": {
            f"{op.name}.{name}": field.is_required
            for job in ("refresh_game", "build_report", "evaluate")
            for op in definitions.resolve_job_def(job).graph.iterate_op_defs()
            for name, field in getattr(op.config_schema.config_type, "fields", {}).items()
        },
        "jobs": {
            job.name: job.partitions_def and job.partitions_def.name
            for job in repository.get_all_jobs()
            if not job.name.startswith("__")
        },
        "schedules": {
            each.name: [each.cron_schedule, each.execution_timezone, each.default_status.value]
            for each in repository.schedule_defs
        },
        "sensors": {each.name: each.default_status.value for each in repository.sensor_defs},
    }


def _resource(key, resource):
    """Its class, which must be in the module named for its key, and that class's fields."""
    kind = type(resource)
    module = importlib.import_module(f"pvp_pipeline.resources.{key}")
    return [getattr(module, kind.__name__).__name__, *kind.model_fields]


def _parameters(command):
    """Flags by each spelling, and arguments by position."""
    arguments = [each for each in command.params if each.param_type_name == "argument"]
    named = {f"argument {number}": each for number, each in enumerate(arguments, 1)}
    for option in (each for each in command.params if each not in arguments):
        named |= dict.fromkeys([*option.opts, *option.secondary_opts], option)
    return {
        name: {
            "required": each.required,
            "takes_value": not getattr(each, "is_flag", False),
            "repeats": each.multiple or each.nargs == -1,
            "default": repr(each.default),
        }
        for name, each in named.items()
    }


def _signature(function):
    parameters = inspect.signature(function).parameters.values()
    return [[each.name, each.kind.name, repr(each.default)] for each in parameters]


if __name__ == "__main__":
    answer, function, *arguments = sys.argv[1:]
    result = globals()[function](*arguments)
    ours = [module for name, module in sys.modules.items() if name.startswith("pvp_pipeline")]
    imported = [module.__file__ for module in ours]
    Path(answer).write_text(json.dumps({"result": result, "imported": imported}))
