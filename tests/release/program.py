"""What a user did with a release. It runs under the release's code and under today's.

As a script it sees only the release's tree, so it cannot import its neighbours.
"""

import inspect
import io
import json
import re
import sys
from pathlib import Path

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


def fill_home(home, inputs, url):
    pvp, inputs = Pvp(Path(home)), Path(inputs)
    pvp("enable", "aoe2", "--base-url", url)
    (pvp.home / "settings.toml").write_text(SETTINGS)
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
    return {
        "answers": answers(pvp, inputs),
        "evaluation": evaluation(pvp),
        "library": use_library(inputs),
    }


def answers(pvp, inputs):
    """What `files`, `predict` and `counters` say, without the wording, which may change."""
    found = {game: {} for game in GAMES}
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
    functions = (pvp_pipeline.analyze, pvp_pipeline.Balance.predict, build_definitions)
    commands = typer.main.get_command(app).commands
    repository = definitions.get_repository_def()
    return {
        "commands": {name: _parameters(command) for name, command in commands.items()},
        "exports": [name for name in pvp_pipeline.__all__ if hasattr(pvp_pipeline, name)],
        "signatures": {each.__name__: _signature(each) for each in functions},
        "settings": pvp_pipeline.Settings().model_dump(mode="json"),
        "assets": {
            spec.key.to_user_string(): spec.partitions_def and spec.partitions_def.name
            for spec in definitions.resolve_all_asset_specs()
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
