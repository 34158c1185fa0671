"""The manual's commands and examples, run on synthetic files and loopback services."""

import json
import re
import shlex
from pathlib import Path

import pandas as pd
import pytest
import typer

from pvp_pipeline.cli.main import app
from pvp_pipeline.game_config import Columns, GameConfig
from pvp_pipeline.settings import Settings
from pvp_pipeline.sources.registry import BUILT_IN
from pvp_pipeline.sources.synthetic.games import rock_paper_scissors
from pvp_pipeline.store.game import Game
from pvp_pipeline.store.home import Home, read_toml
from pvp_pipeline.store.sql_models import published_models
from tests.sources import fixtures
from tests.sources.server import Reply
from tests.support import ROOT

# In an order in which each page finds the games it speaks of.
PAGES = [
    ROOT / "README.md",
    *(
        ROOT / "docs" / f"{name}.md"
        for name in ("input", "exports", "interface", "warehouse", "report")
    ),
    *sorted((ROOT / "docs" / "sources").glob("*.md")),
]
PAGES += sorted(set((ROOT / "docs").glob("*.md")) - set(PAGES))
# These take minutes or never end. Their flags are checked here, and other tests run them.
ELSEWHERE = {"demo", "reproduce", "ui", "worker"}
# A heading's anchor leaves these out.
UNLINKED = str.maketrans("", "", "?,")


def text(page):
    return (ROOT / "docs" / f"{page}.md").read_text()


def blocks(page, language):
    return re.findall(rf"```{language}\n(.*?)```", page.read_text(), re.DOTALL)


def commands(page):
    lines = re.findall(r"^    (?:\.venv/bin/)?pvp (.*)", page.read_text(), re.MULTILINE)
    return [shlex.split(line, comments=True) for line in lines]


def write_files():
    matches = rock_paper_scissors(matches=600)
    matches.to_csv("matches.csv", index=False)
    matches.drop(columns="result").to_csv("pairings.csv", index=False)
    outcome = matches.result.map({1: 1, 0: 2, 0.5: 3})
    export = {"p1": matches.side_a, "p2": matches.side_b, "outcome": outcome, "version": "2.1"}
    pd.DataFrame(export).to_csv("export.csv", index=False)
    rows = [f"{n // 2},{n % 2},h{n % 5},{n % 4 in (0, 3)},2026-01-05" for n in range(40)]
    Path("players.csv").write_text("\n".join(["match,side,hero,won,played", *rows]))
    Path("chart.csv").write_text(",Oak,Elm\nOak,,12-8\nElm,8-12,")
    Path("names.csv").write_text("id,name\nRock,Boulder\n")
    fixtures.save_week(Path(), *fixtures.aoe_week(0, [143421]))
    Path("battlelog.json").write_text(json.dumps([fixtures.battle(n) for n in range(9)]))
    Path("matchups.json").write_text(json.dumps(fixtures.snapshot({(1, 2): (200, 60)})))
    Path("archetypes.json").write_text(json.dumps([{"id": 1, "name": "Mage"}]))
    Path("league-of-legends-ranked-matches.zip").write_bytes(fixtures.zipped(league()))


def league():
    tables = fixtures.lol_tables(versions=("7.9.1",))
    tables["champs"].loc[:3, "name"] = ["Ahri", "Jinx", "Yasuo", "Zed"]
    return tables


def serve(server, home):
    """Point each built-in game, still turned off, at the loopback server."""
    fixtures.Aoestats(server, [143421])
    server.routes[fixtures.MATCHUPS] = Reply(Path("matchups.json").read_bytes())
    server.routes[fixtures.ARCHETYPES] = Reply(Path("archetypes.json").read_bytes())
    tables = league()
    tables["battlelog"] = fixtures.battle_table([fixtures.battle(n) for n in range(9)])
    fixtures.serve_dataset(server, tables)
    for name, built_in in BUILT_IN.items():
        game = Game.named(home, name)
        config = built_in.config_of(game).model_dump() | {"fetch": {"base_url": server.url}}
        game.save_config(GameConfig.parse(config, name))


@pytest.mark.usefixtures("waits")
@pytest.mark.slow
def test_every_command_and_example_runs(pvp, server, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    variables = {"HOME": tmp_path, "PVP_HOME": pvp.home, "NO_PROXY": "127.0.0.1"}
    for name, value in (variables | {"KAGGLE_USERNAME": "user", "KAGGLE_KEY": "key"}).items():
        monkeypatch.setenv(name, str(value))
    home = Home.open(pvp.home)
    (home.root / "settings.toml").write_text("m = [3]")
    write_files()
    serve(server, home)
    for page in PAGES:
        for name, *arguments in commands(page):
            if name in ELSEWHERE:
                typer.main.get_command(app).commands[name].make_context(name, arguments)
            else:
                pvp(name, *arguments)
        for example in blocks(page, "python"):
            exec(example, {})
    games = {game for (game,) in pvp.query("SELECT game FROM patches")}
    assert games == {"mygame", "moba", *BUILT_IN}


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.stem)
def test_links_and_settings_are_real(page, tmp_path):
    for target, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text()):
        linked = page.parent / target if target else page
        assert linked.exists()
        if anchor:
            heading = f"# {anchor.replace('-', ' ')}\n"
            assert heading in linked.read_text().lower().translate(UNLINKED)
    for block in blocks(page, "toml"):
        (tmp_path / "game.toml").write_text(block)
        GameConfig.parse({"name": "game"} | read_toml(tmp_path / "game.toml"), page.name)


def test_the_reference_pages_are_complete():
    for page, names in {
        "interface": [*typer.main.get_command(app).commands, *Settings.model_fields],
        "input": ["--" + option.replace("_", "-") for option in Columns.model_fields],
        "warehouse": [model.name for model in published_models()],
    }.items():
        assert [name for name in names if not re.search(rf"[` ]{name}[` ]", text(page))] == []
