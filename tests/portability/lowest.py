"""`make test-lowest`: the main job and the fetches on the lowest versions that we declare.

Their own dependencies are whatever pip picks. torch is borrowed from the environment that runs
this, since on Linux PyPI has only builds of several GB; so its lower bound is not tested.
"""

import subprocess
import sys
import tomllib
import venv
from importlib.metadata import distribution
from pathlib import Path

from packaging.requirements import Requirement

ROOT = Path(__file__).parents[2]
TEST_TOOLS = ["hypothesis", "openpyxl", "playwright", "psutil", "pytest", "pytest-xdist"]
TESTS = [
    "tests/portability/test_main_path.py",
    "tests/files/test_formats.py",
    "tests/report/test_serving.py",
    "tests/sources/test_http.py",
    "tests/sources/test_kaggle.py",
]


def project():
    return tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]


def floors():
    declared = map(Requirement, project()["dependencies"])
    return {r.name: next(s.version for s in r.specifier if s.operator == ">=") for r in declared}


def borrow_torch(folder):
    torch = distribution("torch")
    (packages,) = folder.glob("lib/*/site-packages")
    for name in {file.parts[0] for file in torch.files} - {".."}:
        if not (packages / name).exists():
            (packages / name).symlink_to(torch.locate_file(name))
    return torch.requires


def main(folder):
    venv.create(folder)
    python = folder / "bin" / "python"
    install = [sys.executable, "-m", "pip", "--python", python, "install", "-q", "--no-compile"]
    pins = [f"{name}=={version}" for name, version in floors().items() if name != "torch"]
    subprocess.run([*install, *pins, *borrow_torch(folder), *TEST_TOOLS], check=True)
    subprocess.run([*install, "--no-deps", "--editable", ROOT], check=True)
    return subprocess.run([python, "-m", "pytest", *TESTS], cwd=ROOT).returncode


if __name__ == "__main__":
    sys.exit(main(Path(sys.argv[1]).resolve()))
