"""Start a search for a better network, follow it, and stop it."""

from typing import Any

from django.db import transaction

from demand.errors import InputError
from optimizer.lines.search.effort import expected_s
from optimizer.scenario import Scenario, parse_scenario
from optimizer.scenario.methods import REDESIGN
from planner import access
from planner.errors import ConflictError
from planner.models import City, CityData, Dataset, LiveSearch, Run, User, Worker
from planner.services import city_data, periods, runs, scenarios
from planner.services.inputs import first_inputs
from reports.search import about_how_long

USUAL_PERIODS = 7


@transaction.atomic
def start(user: User, dataset: Dataset, *, todays_week: bool = False) -> Run:
    """With today's buses and the usual assumptions, in a new scenario where they can be changed."""
    access.require_planner(user)
    if dataset.current_id is None:
        raise InputError(f'"{dataset}" is a pattern, on no map. Choose uploaded demand.')
    if CityData.Kind.FEED not in {own.kind for own in city_data.chosen_versions(dataset.city)}:
        raise InputError(f"{dataset.city} has no feed to improve on. An admin uploads one.")
    inputs = _usual_inputs()
    if todays_week:
        inputs["periods"] = periods.todays_week(dataset)
    scenario = scenarios.create(user, f"A better network for {dataset.city}", dataset, inputs)
    return runs.start_scenario(user, scenario)


def _usual_inputs() -> dict[str, Any]:
    return first_inputs(has_feed=True) | {"network": {"method": REDESIGN.name}}


def expected_time(scenario: Scenario, stops: int, periods: int) -> str:
    """In words, with the workers that are running now."""
    return about_how_long(expected_s(scenario, stops, Worker.cores_in_all(), max(periods, 1)))


def usual_time(city: City) -> str:
    """Of the search that `start` begins, for a week."""
    feeds = (d for d in city.data.all() if d.kind == CityData.Kind.FEED and not d.archived)
    stops = sum(feed.current.report["stops"] for feed in feeds if feed.current)
    return expected_time(parse_scenario(_usual_inputs()), stops, USUAL_PERIODS)


def is_searching(run: Run) -> bool:
    return run.made_by.works_in_rounds and not run.is_finished


def live(run: Run) -> LiveSearch:
    """Empty until the search has its starts."""
    if not run.made_by.works_in_rounds:
        raise ConflictError("This run is not a search for a better network, or a grid being laid.")
    if run.is_finished:
        raise ConflictError("This run has already ended.")
    return LiveSearch.objects.filter(run=run).defer(*LiveSearch.HEAVY).first() or LiveSearch(
        run=run
    )


def stop(run: Run) -> None:
    """The search ends at once, and its best plan so far is given headways and a timetable."""
    live(run)
    LiveSearch.objects.bulk_create([LiveSearch(run=run)], ignore_conflicts=True)
    LiveSearch.objects.filter(run=run).update(stop_requested=True)
