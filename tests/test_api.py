import subprocess
import sys

import pandas as pd
import pytest

from pvp_pipeline import PvpError, Settings, analyze
from pvp_pipeline.sources.synthetic.games import arena


def test_the_library_needs_no_dagster_and_no_home(tmp_path):
    program = (
        "import sys, pandas, pvp_pipeline\n"
        "matches = pandas.DataFrame({'winner': ['a', 'a', 'b'], 'loser': ['b', 'b', 'a']})\n"
        "print(pvp_pipeline.analyze(matches).ratings.composition[0], 'dagster' in sys.modules)"
    )
    run = subprocess.run(
        [sys.executable, "-c", program], capture_output=True, text=True, env={"HOME": str(tmp_path)}
    )
    assert run.stdout == "a False\n", run.stderr
    assert list(tmp_path.iterdir()) == []


def test_column_options_lists_as_teams_and_the_index_of_predictions():
    matches = pd.DataFrame(
        {"x": [["b", "a"]] * 4, "y": [["c", "d"]] * 4, "won": [1, 1, 1, 2]}, index=list("pqrs")
    )
    balance = analyze(matches, side_a="x", side_b="y", result="won", a_wins=1, b_wins=2)
    assert balance.ratings.composition.tolist() == ["a+b", "c+d"]
    win = balance.predict(matches.drop(columns="won"))
    assert win.index.tolist() == list("pqrs")
    assert 0.6 < win["p"] < 0.75


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda: analyze(arena(matches=100)), "2 patches"),
        (lambda: analyze([1, 2]), "DataFrame, not list"),
        (lambda: analyze(arena(matches=100), sidea="x"), "sidea"),
        (lambda: analyze(pd.DataFrame()), "The DataFrame"),
        (lambda: Settings().changed({"m": [1]}), "m.0"),
    ],
)
def test_bad_input_names_its_cause(call, cause):
    with pytest.raises(PvpError, match=cause):
        call()


def test_a_layout_is_worked_out_and_predictions_need_no_players():
    matches = pd.DataFrame(
        [("ann", "bo", "Axe", "Bow", "ann"), ("bo", "cy", "Bow", "Axe", "cy")] * 3,
        columns=["p1", "p2", "deck1", "deck2", "victor"],
    )
    balance = analyze(matches)
    assert "--player-a p1" in balance.notices[0]
    assert (balance.predict(matches[["deck1", "deck2"]]) > 0.5).tolist() == [True, False] * 3
