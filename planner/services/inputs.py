"""Between what a scenario stores and the complete document that a run freezes."""

import copy
from collections.abc import Mapping

from demand.errors import SettingsError
from demand.settings import as_dict
from optimizer.problem.files import names_file
from optimizer.scenario import Document, Scenario, parse_scenario
from optimizer.scenario.menu import CLOCK_FACE_MIN
from optimizer.scenario.sections import PRESETS
from planner.models import City, CityDataVersion, Dataset
from planner.services import city_data, outlines, periods
from planner.services.demand_data import file_names
from transit.ridership import CHOICE

OWN_DEMAND_KEYS = ("trips_per_hour", "scale", "from_boardings")
# In [city], the others name files or say how to read them, which the city's own data settles.
OWN_CITY_KEYS = ("feeds", "date")


def is_own_setting(section: str, key: str) -> bool:
    """Whether a stored scenario holds it, and not its dataset or its city."""
    return key in {"demand": OWN_DEMAND_KEYS, "city": OWN_CITY_KEYS}.get(section, [key])


def first_inputs(*, has_feed: bool) -> Document:
    """What a new scenario starts with in the browser. Files and the API start from the paper's."""
    return {
        "riding": {"rules": CHOICE},
        "parameters": PRESETS["agency"],
        "limits": {"todays_buses": True} if has_feed else {},
        "timetable": {"headways_min": list(CLOCK_FACE_MIN)},
    }


def clean_inputs(given: object, dataset: Dataset) -> Document:
    """Checked, with every default written out, except a scale that follows the dataset's."""
    outlines.refuse_tangled(given)
    scenario = parse_scenario(given)
    demand = given.get("demand", {}) if isinstance(given, Mapping) else {}
    problems = {
        f"demand.{key}": "comes from the dataset here. Choose a dataset instead."
        for key, value in demand.items()
        if key not in OWN_DEMAND_KEYS and value is not None
    }
    problems |= {
        f"city.{key}": "comes from the city's data here. An admin uploads it under Cities."
        for key in as_dict(scenario.city)
        if key not in OWN_CITY_KEYS
    }
    problems |= periods.problems_with(scenario)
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
    return freeze_with_versions(inputs, dataset)[0]


def freeze_with_versions(
    inputs: Document, dataset: Dataset
) -> tuple[Scenario, list[CityDataVersion]]:
    """The scenario as a file would state it, naming the original files; and its city's data."""
    document = copy.deepcopy(inputs)
    demand = document.setdefault("demand", {})
    demand.setdefault("scale", dataset.default_scale)
    if dataset.current is None:
        demand["pattern"] = dataset.pattern
    elif dataset.is_fitted:
        demand |= dataset.current.fitted_from["demand"]
        demand |= {"from_boardings": True, "scale_after_fit": True}
    else:
        demand |= dataset.current.options
        demand |= file_names(dataset.current)

    if isinstance(week := document.get("periods"), list):
        document["periods"] = periods.frozen(week, dataset)
    if week and periods.is_scaled_as_a_whole(dataset):
        demand["scale_fits_peak"] = True

    city = document.setdefault("city", {})
    versions = city_data.chosen_versions(dataset.city, city.pop("feeds", None))
    city |= city_data.file_settings(versions)
    document.setdefault("timetable", {}).setdefault("time_zone", dataset.city.time_zone)
    return parse_scenario(document), versions


def shown_in(city: City, inputs: Document) -> Document:
    """With the city's present currency and distances, which only say how figures are shown."""
    units = {"currency": city.currency, "distance_unit": city.distance_unit}
    return {**inputs, "city": inputs.get("city", {}) | units}


def thaw(frozen: Document) -> Document:
    """A complete document without what a dataset and its city supply."""
    demand = {
        key: value for key, value in frozen.get("demand", {}).items() if key in OWN_DEMAND_KEYS
    }
    if frozen.get("demand", {}).get("scale_after_fit"):
        demand.pop("from_boardings", None)
    city = {key: value for key, value in frozen.get("city", {}).items() if key == "date"}
    week = {"periods": periods.thawed(frozen["periods"])} if "periods" in frozen else {}
    return {**frozen, **week, "demand": demand, "city": city}
