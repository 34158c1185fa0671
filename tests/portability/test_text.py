"""Text in a locale that is not UTF-8."""

import io
import os
import subprocess
import sys

import pytest

from pvp_pipeline.cli.console import show, use_utf8
from tests.support import PVP, ROOT

NOT_UTF8 = {"LC_ALL": "C", "PYTHONUTF8": "0", "PYTHONCOERCECLOCALE": "0"}


def test_a_terminal_shows_what_it_can(monkeypatch):
    class Terminal(io.BytesIO):
        def isatty(self):
            return True

    monkeypatch.setattr(sys, "stdout", io.TextIOWrapper(Terminal(), "cp1252", write_through=True))
    use_utf8()
    show("Pokémon 龍")
    assert sys.stdout.buffer.getvalue().strip() == b"Pok\xe9mon \\u9f8d"


@pytest.mark.slow
def test_names_survive_and_no_file_is_opened_in_the_locales_encoding(pvp, tmp_path):
    (file := tmp_path / "m.csv").write_text(
        "side_a,side_b,wins_a,wins_b\nZoë,龍,300,100\n", "utf-8"
    )
    checked = {"PYTHONWARNDEFAULTENCODING": "1", "PYTHONWARNINGS": "always::EncodingWarning"}
    for command in ("analyze", "predict"):
        done = subprocess.run(
            [PVP, command, file, "--game", "duel", "--home", pvp.home],
            env=os.environ | NOT_UTF8 | checked,
            capture_output=True,
            encoding="utf-8",
        )
        assert done.returncode == 0, done.stderr
        assert "Zoë" in done.stdout and "龍" in done.stdout
        assert str(ROOT / "pvp_pipeline") not in done.stderr
