"""Demand that is fitted to a city's counts: start the job, do it, and load what it stored."""

import datetime
from collections.abc import Callable
from functools import lru_cache
from typing import Any

from django.db import transaction

from demand.errors import InputError, SettingsError
from demand.flows import Flows
from demand.people import People
from optimizer.problem import city as known
from optimizer.problem.fitting import fitted_to_counts
from optimizer.scenario import Scenario, parse_scenario
from planner import access
from planner.jobs import queue
from planner.models import City, CityData, Dataset, DatasetVersion, Run, User
from planner.services import audit, city_data, demand_data, payloads
from planner.services.inputs import first_inputs
from transit.counts.fitted import FittedDemand

FIT = "fit"
SERVICE, PEOPLE, DATASET = "service", "people", "dataset"
STARTS = (SERVICE, PEOPLE, DATASET)


@transaction.atomic
def start(
    admin: User,
    city: City,
    start_from: str = SERVICE,
    seed: Dataset | None = None,
    replaces: Dataset | None = None,
    name: str = "",
    date: datetime.date | None = None,
) -> DatasetVersion:
    """With the feeds, counts, streets and people that the city has in use now."""
    access.require_admin(admin)
    versions = city_data.chosen_versions(city)
    by_kind = {version.kind: version for version in versions}
    if (counts := by_kind.get(CityData.Kind.BOARDINGS)) is None:
        raise InputError(f"{city} needs a feed and counted boardings in use. Upload them first.")
    start_from = DATASET if seed else start_from
    _check(city, start_from, seed, replaces, has_people=CityData.Kind.PEOPLE in by_kind)

    given = seed.current if seed else None
    sources = [
        counts.data,
        seed,
        by_kind[CityData.Kind.PEOPLE].data if start_from == PEOPLE else None,
    ]
    version = DatasetVersion(
        city=city,
        dataset=replaces,
        name=name or (replaces.name if replaces else f"Fitted to {counts.name}"[:150]),
        fitted_from={
            "start_from": start_from,
            "seed": seed.pk if seed else None,
            "seed_version": given.pk if given else None,
            # As a scenario file would name what the fit starts from.
            "demand": given.options | demand_data.file_names(given) if given else {},
            "city_data_versions": [version.pk for version in versions],
            "date": date.isoformat() if date else None,
            "is_synthetic": any(source.synthetic for source in sources if source),
        },
    )
    queue.submit(admin, [version])
    audit.record(admin, "fitted demand", f"{version.name} for {city}")
    return version


def _check(
    city: City, start_from: str, seed: Dataset | None, replaces: Dataset | None, *, has_people: bool
) -> None:
    if start_from == PEOPLE and not has_people:
        raise SettingsError({"start_from": f"cannot be the people, as {city} has none in use."})
    if start_from == DATASET and not (
        seed and seed.city == city and seed.current and not seed.is_fitted
    ):
        raise SettingsError({"seed": "must be uploaded demand of the same city."})
    if replaces and not (replaces.city == city and replaces.is_fitted):
        raise SettingsError(
            {"replaces": "must be a dataset of this city that was fitted to counts."}
        )


def fitted(version: DatasetVersion, progress: Callable[[float, str], None]) -> FittedDemand:
    """Riders go by the rules that a new scenario has."""
    sources = version.fitted_from
    city = city_data.load(sources["city_data_versions"])
    given: Flows | People | None = city.people if sources["start_from"] == PEOPLE else None
    if sources["seed_version"]:
        if not DatasetVersion.objects.filter(pk=sources["seed_version"]).exists():
            raise InputError("The dataset that this fit was to start from has been deleted.")
        given = demand_data.load_flows(sources["seed_version"])
    scenario = parse_scenario(first_inputs(has_feed=True) | {"city": {"date": sources["date"]}})
    return fitted_to_counts(scenario, city, given, progress)


def is_outdated(version: DatasetVersion) -> bool:
    """Whether the city's feeds or counts are no longer those that it was fitted to."""
    kinds = (CityData.Kind.FEED, CityData.Kind.BOARDINGS)
    in_use = {v.pk for v in city_data.chosen_versions(version.city) if v.kind in kinds}
    return not in_use <= set(version.fitted_from["city_data_versions"])


def of_version(version_id: int | None) -> FittedDemand | None:
    """None for demand that was uploaded."""
    fitted_versions = DatasetVersion.objects.filter(pk=version_id or 0).exclude(fitted_from={})
    read_at = fitted_versions.values_list("finished_at", flat=True).first()
    return _stored(version_id, read_at) if read_at else None


def of_run(run: Run, scenario: Scenario, city: known.City) -> FittedDemand | None:
    """A scenario may ask for its own dataset to be fitted. That is kept with the run."""
    if not scenario.demand.from_boardings or scenario.demand.scale_after_fit:
        return of_version(run.version_id)
    if not run.payloads.filter(name=FIT).exists():
        found = fitted_to_counts(scenario, city, demand_data.load_flows(run.version_id))
        payloads.put(run.pk, FIT, found.to_bytes())
    return _stored(run.pk, run.created_at)


# The time is part of the key because a restored backup can reuse an id.
@lru_cache(maxsize=4)
def _stored(job_id: int, made_at: datetime.datetime) -> FittedDemand:
    return FittedDemand.from_bytes(payloads.get(job_id, FIT) or b"")


def report_of(fit: FittedDemand) -> dict[str, Any]:
    """With the keys that any dataset's report has."""
    flows = fit.flows
    return {
        "trips": flows.total,
        "unplaced_trips": 0,
        "unplaced": [],
        "unknown_ids": [],
        "mapped": True,
        "modelled": False,
        "places": flows.trips.shape[0],
        "span_hr": None,
        "start_times": None,
        "one_way_share": 0,
        "whole_counts": False,
        "read_as": {"layout": "fitted to counts", "period": "the design hour"},
        "caveats": [],
        "warnings": [],
        "fit": fit.quality.model_dump(),
    }
