"""Print the Python interface that docs/development.md lists, in the form that test_names.py reads.

At a release: python -m tests.released.listing > tests/released/names-VERSION.txt
"""

import dataclasses
import importlib
import inspect

INTERFACE = {
    "demand.errors": ["InputError"],
    "demand.readers.options": ["ReadOptions"],
    "demand.readers.people.reading": ["read_people"],
    "demand.readers.reading": ["File", "read_demand", "read_outline"],
    "optimizer.plan": ["solve"],
    "optimizer.problem.city": ["City"],
    "optimizer.problem.files": ["load_scenario", "Loaded"],
    "optimizer.problem.problem": ["Problem"],
    "optimizer.result.schema": ["Result"],
    "optimizer.result.upgrade": ["read_result"],
    "optimizer.scenario": ["Scenario", "parse_scenario"],
    # The page's example reads the fields of what `load_scenario` returns, and calls its `problem`.
    "reports.exports": ["export", "EXPORTS"],
    "reports.notices": ["worded", "Reader"],
    "transit.evaluation": ["evaluate", "Costing"],
    "transit.gtfs.reading": ["read_feeds"],
    "transit.gtfs.service": ["service_of"],
    "transit.gtfs.writing": ["write_feed"],
    "transit.market": ["market_of"],
    "transit.network": ["Network", "Stops", "Route", "Pattern"],
    "transit.periods": ["Period"],
    "transit.riding.engine": ["ride", "Engine"],
    "transit.riding.rules": ["RidingRules"],
}
PACKAGES = ("demand", "transit", "optimizer", "reports")


def public_parameters(function):
    return [p for p in inspect.signature(function).parameters.values() if p.name[0] != "_"]


def fields_of(kind):
    """A field with no default is no attribute of its class, so it has to be looked for."""
    if dataclasses.is_dataclass(kind):
        return [field.name for field in dataclasses.fields(kind)]
    return list(getattr(kind, "model_fields", ()))


def members_of(kind):
    """Public fields, methods and properties, without those inherited from a library."""
    ours = [base for base in kind.__mro__ if base.__module__.partition(".")[0] in PACKAGES]
    names = dict.fromkeys([*fields_of(kind), *(name for base in ours for name in vars(base))])
    return [name for name in names if not name.startswith(("_", "model_config"))]


def entry(path, found):
    """`name=` is an argument that may be left out, and those after `*` are given by name."""
    if not callable(found) or (inspect.isclass(found) and issubclass(found, Exception)):
        return path
    # A model has its true signature only once it has been used. Its fields are listed anyway.
    if hasattr(found, "model_fields"):
        return path
    words = []
    for parameter in public_parameters(found):
        if parameter.kind is parameter.KEYWORD_ONLY and "*" not in words:
            words.append("*")
        words.append(parameter.name + ("" if parameter.default is parameter.empty else "="))
    return f"{path}({', '.join(words)})"


def entries():
    for module, names in INTERFACE.items():
        for name in names:
            found = getattr(importlib.import_module(module), name)
            yield entry(f"{module}:{name}", found)
            for member in members_of(found) if inspect.isclass(found) else ():
                value = None if member in fields_of(found) else getattr(found, member)
                yield entry(f"{module}:{name}.{member}", value)


if __name__ == "__main__":
    print("\n".join(entries()))
