"""What can be told by reading the package: its imports, and calls that assume a system."""

import ast
import re
import sys
from importlib.metadata import metadata, packages_distributions

from packaging.requirements import Requirement
from packaging.specifiers import SpecifierSet
from packaging.utils import canonicalize_name

from tests.portability.lowest import floors, project
from tests.support import ROOT

FILES = {path: path.read_text("utf-8") for path in (ROOT / "pvp_pipeline").rglob("*.py")}
NODES = [(path, node) for path, text in FILES.items() for node in ast.walk(ast.parse(text))]


def test_every_import_is_declared():
    names = {a.name for _, node in NODES if isinstance(node, ast.Import) for a in node.names}
    names |= {node.module for _, node in NODES if isinstance(node, ast.ImportFrom)}
    imported = {name.partition(".")[0] for name in names} - {*sys.stdlib_module_names}
    extras = [Requirement(each).name for each in project()["optional-dependencies"]["celery"]]
    declared = {canonicalize_name(name) for name in (*floors(), *extras)}
    providers = packages_distributions()
    assert [
        name
        for name in imported - {"pvp_pipeline"}
        if not declared & {*map(canonicalize_name, providers.get(name, [name]))}
    ] == []


def test_no_python_is_allowed_that_dagster_refuses():
    ours = SpecifierSet(project()["requires-python"])
    allowed = list(ours.filter(f"3.{minor}" for minor in range(30)))
    assert allowed == list(SpecifierSet(metadata("dagster")["Requires-Python"]).filter(allowed))


def test_nothing_uses_what_only_unix_has():
    unix = re.compile(
        r"\bos\.(fork|exec\w+|killpg|gete?uid|setsid|sched_\w+|sysconf|symlink|link)\b"
        r"|\bsignal\.(SIGKILL|SIGALRM|SIGHUP|SIGUSR\d|alarm|setitimer)\b"
        r"|import (fcntl|resource|pwd|termios)\b|get_context\(\"fork|symlink_to|%-[dmH]"
    )
    assert [p.name for p, text in FILES.items() if unix.search(text)] == ["filesystem.py"]


def test_text_files_are_opened_with_an_encoding():
    def lacks_one(call):
        name = getattr(call.func, "attr", getattr(call.func, "id", None))
        if any(keyword.arg == "encoding" for keyword in call.keywords):
            return False
        if name == "open" and "path" in ast.unparse(call.func).lower():
            return not (call.args and "b" in ast.unparse(call.args[0]))
        return len(call.args) < {"read_text": 1, "write_text": 2}.get(name, 0)

    calls = [(path, node) for path, node in NODES if isinstance(node, ast.Call)]
    assert [f"{path}:{call.lineno}" for path, call in calls if lacks_one(call)] == []
