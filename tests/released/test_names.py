"""Every public name of release 0.1 still imports, and takes the arguments that it took."""

import importlib
import inspect
import subprocess
import sys
from functools import reduce
from pathlib import Path

from tests.optimizer.towns import plan
from tests.support.suite import ROOT

RELEASED = (Path(__file__).parent / "names-0.1.txt").read_text().splitlines()


def fault(entry):
    """`entry` reads like `optimizer.cost:price(design, profiles, parameters)`."""
    path, _, listed = entry.removesuffix(")").partition("(")
    module, name = path.split(":")
    try:
        found = reduce(getattr, name.split("."), importlib.import_module(module))
    except (ImportError, AttributeError) as error:
        return str(error)
    if not entry.endswith(")"):
        return None
    released = listed.split(", ") if listed else []
    parameters = [p for p in inspect.signature(found).parameters.values() if p.name[0] != "_"]
    if [parameter.name for parameter in parameters[: len(released)]] != released:
        return f"takes {parameters}"
    added = parameters[len(released) :]
    if any(parameter.default is parameter.empty for parameter in added):
        return f"now requires one of {added}"
    return None


def test_every_released_name_imports_with_its_arguments():
    faults = {entry: fault(entry) for entry in RELEASED}
    assert len(faults) > 500
    assert {entry: found for entry, found in faults.items() if found} == {}


def test_a_moved_function_takes_its_argument_by_the_old_name():
    from optimizer.ground import prepare
    from optimizer.maps import ground_layers

    from optimizer.scenario import parse_scenario

    ground = prepare(parse_scenario({"demand": {"pattern": "commute"}}), None)
    assert ground_layers(ground=ground)["square_km"] == 0.5


def test_a_constant_changed_under_its_old_name_takes_effect(monkeypatch):
    from optimizer.solvers import starts

    monkeypatch.setattr(starts, "STARTS", 3)
    result = plan(demand={"pattern": "commute"}, network={"solver": "coordinate-descent"})
    assert len(result["baseline"]["starts"]) == 3


def test_a_moved_module_still_runs_as_a_command():
    command = [sys.executable, "-m", "optimizer.reference"]
    assert subprocess.check_output(command, cwd=ROOT).startswith(b"# Scenario reference")
