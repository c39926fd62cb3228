"""The demand of a scenario's periods: other datasets, or the main one's start times."""

import datetime
from functools import lru_cache

from demand.errors import SettingsError
from demand.flows import Flows
from demand.readers.options import ReadOptions
from optimizer.scenario import Document, Scenario
from optimizer.scenario.periods import KEY, PeriodSettings, about_period, options_for_times
from planner.models import Dataset, DatasetVersion
from planner.services import city_data, demand_data, payloads

# What a period's dataset supplies when a run freezes it.
SUPPLIED = ("flows", "zones", "flows_scale", "reading", "dataset_version")


def frozen(periods: list[Document], main: Dataset) -> list[Document]:
    """As a file would state them, naming the original files of each period's own dataset."""
    tables = []
    for number, table in enumerate(periods, start=1):
        if table.get("dataset"):
            own = _dataset(str(table["dataset"]), main, number)
            assert own.current
            table = table | demand_data.file_names(own.current)
            table |= {
                "flows_scale": own.default_scale,
                "reading": own.current.options,
                "dataset_version": str(own.current.pk),
            }
        tables.append(table)
    return tables


def thawed(periods: object) -> object:
    """Files that no dataset stands behind are left in, to be refused by name."""
    if not isinstance(periods, list):
        return periods
    return [
        {key: value for key, value in table.items() if key not in SUPPLIED}
        if table.get("dataset")
        else table
        for table in periods
    ]


def problems_with(scenario: Scenario) -> dict[str, str]:
    problem = "comes from a dataset here. Upload the files, and give the period that dataset."
    return {
        f"{KEY}[{number}].{key}": problem
        for number, period in enumerate(scenario.periods, start=1)
        for key in SUPPLIED
        if getattr(period, key) is not None
    }


def todays_week(dataset: Dataset) -> list[Document]:
    """Periods for the hours that its city's feeds run, or none if it has no feed.

    Trips with start times say for themselves how busy each period is.
    """
    tables = city_data.service_chart(dataset.city).get("periods", [])
    if not (dataset.current and dataset.current.report.get("start_times")):
        return tables
    return [{key: table[key] for key in ("name", "days", "hours")} for table in tables]


def is_scaled_as_a_whole(dataset: Dataset) -> bool:
    """Its scale turns all its timed trips into one peak hour's, so it cannot apply hour by hour."""
    version = dataset.current
    return bool(version and version.report.get("span_hr") and not version.options.get("hours"))


def _dataset(wanted: str, main: Dataset, number: int) -> Dataset:
    held = Dataset.objects.filter(city=main.city).exclude(current=None).select_related("current")
    by_id = {str(own.pk): own for own in held}
    if wanted not in by_id:
        listed = ", ".join(f"{pk} ({own})" for pk, own in by_id.items()) or "none"
        problem = f'"{wanted}" is no id of uploaded demand. {main.city} has {listed}.'
        raise SettingsError({f"{KEY}[{number}].dataset": problem})
    if by_id[wanted].is_fitted:
        problem = "is fitted to counts, which cover the week. Choose it as the scenario's demand."
        raise SettingsError({f"{KEY}[{number}].dataset": problem})
    return by_id[wanted]


def flows_of(scenario: Scenario, version_id: int | None) -> tuple[Flows | None, ...]:
    """For a frozen scenario. Start times may take minutes to read, the first time."""
    main = DatasetVersion.objects.defer(*DatasetVersion.HEAVY).filter(pk=version_id or 0).first()

    def flows_in(period: PeriodSettings) -> Flows | None:
        if period.dataset_version:
            return demand_data.load_flows(int(period.dataset_version))
        if (
            main is None
            or scenario.demand.from_boardings
            or not (options := options_for_times(period, scenario.reading, main.report))
        ):
            return None
        with about_period(period.name):
            return _timed_flows(main.pk, main.finished_at, options)

    return tuple(map(flows_in, scenario.periods))


# The time is part of the key because a restored backup can reuse an id.
@lru_cache(maxsize=12)
def _timed_flows(version_id: int, read_at: datetime.datetime, options: ReadOptions) -> Flows:
    name = f"flows {options.days or 'undated'} {options.hours}"
    if stored := payloads.get(version_id, name):
        return Flows.from_bytes(stored)
    found = demand_data.read_uploads(DatasetVersion.objects.get(pk=version_id), options).flows
    payloads.put(version_id, name, found.to_bytes())
    return found
