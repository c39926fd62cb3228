"""Every public name of release 0.1 still imports, and takes the arguments that it took."""

import importlib
import inspect
from functools import reduce
from pathlib import Path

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
