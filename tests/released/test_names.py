"""Every public name of each release still imports, and takes the arguments that it took."""

import importlib
import re
import subprocess
import sys
from functools import reduce
from pathlib import Path

import pytest

from tests.optimizer.towns import plan
from tests.released.listing import INTERFACE, fields_of, public_parameters
from tests.support.suite import ROOT


def member(owner, name):
    return None if isinstance(owner, type) and name in fields_of(owner) else getattr(owner, name)


def fault(entry):
    """`entry` reads like `optimizer.plan:result_of(case, *, with_gains=)`."""
    path, _, listed = entry.removesuffix(")").partition("(")
    module, name = path.split(":")
    try:
        found = reduce(member, name.split("."), importlib.import_module(module))
    except (ImportError, AttributeError) as error:
        return str(error)
    if not entry.endswith(")"):
        return None
    if not callable(found):
        return "can no longer be called"
    return argument_fault(listed, public_parameters(found))


def argument_fault(listed, parameters):
    in_order, named = (re.findall(r"\w+", part) for part in listed.partition("*")[::2])
    names = [parameter.name for parameter in parameters]
    if names[: len(in_order)] != in_order or not set(named) <= set(names):
        return f"takes {parameters}"
    may_be_left_out = {*re.findall(r"(\w+)=", listed), *(set(names) - {*in_order, *named})}
    for parameter in parameters:
        if parameter.name in may_be_left_out and parameter.default is parameter.empty:
            return f"now requires {parameter.name}"
    return None


@pytest.mark.parametrize(("release", "count"), [("0.1", 541), ("0.2", 221), ("0.3", 264)])
def test_every_released_name_imports_with_its_arguments(release, count):
    entries = (Path(__file__).parent / f"names-{release}.txt").read_text().splitlines()
    faults = {entry: fault(entry) for entry in entries}
    assert len(faults) == count
    assert {entry: found for entry, found in faults.items() if found} == {}


@pytest.mark.parametrize(
    ("entry", "expected"),
    [
        ("transit.network:Network.depots", "no attribute"),
        ("transit.network:Network.stops(self)", "no longer be called"),
        ("optimizer.plan:result_of(scenario)", "takes"),
        ("optimizer.plan:result_of(case, *, quickly=)", "takes"),
        ("optimizer.plan:result_of(case=)", "now requires case"),
        ("optimizer.plan:result_of()", "now requires case"),
    ],
)
def test_a_break_is_noticed(entry, expected):
    assert expected in fault(entry)


def test_the_listing_has_every_name_of_the_documented_interface():
    page = (ROOT / "docs" / "development.md").read_text()
    table = page.partition("| Module | Names | For |")[2].partition("\n\n")[0]
    cells = [row.split("|")[2] for row in table.strip().splitlines()]
    documented = set(re.findall(r"`(\w+)`", " ".join(cells)))
    assert documented == {name for names in INTERFACE.values() for name in names} - {"Loaded"}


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
