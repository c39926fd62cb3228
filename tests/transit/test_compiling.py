"""Kernels on disk are used while their sources stay the same, and never after."""

import shutil
import subprocess
import sys

import pytest

from tests.support.suite import ROOT, environment

SOURCES = {
    "rates.py": "RATE = 2\n",
    "units.py": "from transit import rates\nRATE = rates.RATE\n",
    "shapes.py": "from typing import NamedTuple\nclass Leg(NamedTuple):\n    km: int\n",
    "callee.py": """
from transit.compiling import compiled
from transit.units import RATE

@compiled
def minutes(km):
    return RATE * km + 1
""",
    "caller.py": """
from transit.callee import minutes
from transit.compiling import compiled
from transit.shapes import Leg as Argument

@compiled
def round_trip(leg):
    return 2 * minutes(leg.km)
""",
    "unrelated.py": "NUMBER = 1\n",
}
PROGRAM = """
from transit.caller import Argument, round_trip
print(round_trip(Argument(10)), "loaded" if round_trip.stats.cache_hits else "compiled")
"""


def run(folder):
    env = environment(PYTHONPATH=str(folder), NUMBA_CACHE_DIR=str(folder / "kernels"))
    # Python's own bytecode would miss an edit of the same size within the same second.
    command = [sys.executable, "-B", "-c", PROGRAM]
    return subprocess.check_output(command, cwd=folder, env=env, text=True).strip()


def edit(folder, name, old, new):
    path = folder / "transit" / name
    path.write_text(path.read_text().replace(old, new))


@pytest.fixture
def installation(tmp_path):
    (tmp_path / "transit").mkdir()
    shutil.copy(ROOT / "transit" / "compiling.py", tmp_path / "transit")
    for name, source in {"__init__.py": "", **SOURCES}.items():
        (tmp_path / "transit" / name).write_text(source)
    assert run(tmp_path) == "42 compiled"
    return tmp_path


def test_a_change_to_a_called_function_of_another_file_is_compiled(installation):
    files = len(list(installation.rglob("*.nb[ic]")))
    edit(installation, "callee.py", "+ 1", "+ 5")
    assert run(installation) == "50 compiled"
    assert len(list(installation.rglob("*.nb[ic]"))) == files == 4


@pytest.mark.slow
def test_a_change_to_a_constant_three_imports_away_is_compiled(installation):
    edit(installation, "rates.py", "2", "3")
    assert run(installation) == "62 compiled"


@pytest.mark.slow
def test_a_kernel_on_disk_for_a_class_that_has_gone_is_not_read(installation):
    edit(installation, "shapes.py", "Leg", "Hop")
    edit(installation, "caller.py", "Leg", "Hop")
    assert run(installation) == "42 compiled"


def test_a_change_to_a_file_that_is_not_imported_compiles_nothing(installation):
    edit(installation, "unrelated.py", "1", "2")
    assert run(installation) == "42 loaded"
