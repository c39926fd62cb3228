"""Between what a scenario stores and the complete document that a run freezes."""

import copy
from collections.abc import Mapping

from demand.errors import SettingsError
from optimizer.scenario import Document, Scenario, parse_scenario
from optimizer.scenario.files import names_file
from planner.models import Dataset

OWN_DEMAND_KEYS = ("trips_per_hour", "scale")


def clean_inputs(given: object, dataset: Dataset) -> Document:
    """Checked, with every default written out, except a scale that follows the dataset's."""
    scenario = parse_scenario(given)
    demand = given.get("demand", {}) if isinstance(given, Mapping) else {}
    problems = {
        f"demand.{key}": "comes from the dataset here. Choose a dataset instead."
        for key, value in demand.items()
        if key not in OWN_DEMAND_KEYS and value is not None
    }
    if names_file(scenario.area.outline):
        problems["area.outline"] = (
            'cannot name a file here. Use "auto", "none" or WKT, or upload the polygon.'
        )
    if problems:
        raise SettingsError(problems)
    document = scenario.as_document()
    if demand.get("scale") in (None, ""):
        del document["demand"]["scale"]
    freeze(document, dataset)
    return document


def freeze(inputs: Document, dataset: Dataset) -> Scenario:
    """The scenario as a file would state it, naming the dataset's original files."""
    document = copy.deepcopy(inputs)
    demand = document.setdefault("demand", {})
    demand.setdefault("scale", dataset.default_scale)
    if dataset.current is None:
        demand["pattern"] = dataset.pattern
    else:
        demand |= dataset.current.options
        demand |= {upload.role: upload.name for upload in dataset.current.uploads.all()}
    document.setdefault("timetable", {}).setdefault("time_zone", dataset.city.time_zone)
    return parse_scenario(document)


def thaw(frozen: Document) -> Document:
    """A complete document without what a dataset supplies."""
    demand = {
        key: value for key, value in frozen.get("demand", {}).items() if key in OWN_DEMAND_KEYS
    }
    return {**frozen, "demand": demand}
