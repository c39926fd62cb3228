"""Start a search for a better network, follow it, and stop it."""

from django.db import transaction

from demand.errors import InputError
from optimizer.scenario.methods import REDESIGN
from planner import access
from planner.errors import ConflictError
from planner.models import CityData, Dataset, LiveSearch, Run, User
from planner.services import city_data, periods, runs, scenarios
from planner.services.inputs import first_inputs


@transaction.atomic
def start(user: User, dataset: Dataset, *, todays_week: bool = False) -> Run:
    """With today's buses and the usual assumptions, in a new scenario where they can be changed."""
    access.require_planner(user)
    if dataset.current_id is None:
        raise InputError(f'"{dataset}" is a pattern, on no map. Choose uploaded demand.')
    if CityData.Kind.FEED not in {own.kind for own in city_data.chosen_versions(dataset.city)}:
        raise InputError(f"{dataset.city} has no feed to improve on. An admin uploads one.")
    inputs = first_inputs(has_feed=True) | {"network": {"method": REDESIGN.name}}
    if todays_week:
        inputs["periods"] = periods.todays_week(dataset)
    scenario = scenarios.create(user, f"A better network for {dataset.city}", dataset, inputs)
    return runs.start_scenario(user, scenario)


def is_searching(run: Run) -> bool:
    return run.made_by.searches and not run.is_finished


def live(run: Run) -> LiveSearch:
    """Empty until the search has its starts."""
    if not run.made_by.searches:
        raise ConflictError("This run is not a search for a better network.")
    if run.is_finished:
        raise ConflictError("This run has already ended.")
    return LiveSearch.objects.filter(run=run).first() or LiveSearch(run=run)


def stop(run: Run) -> None:
    """The search ends after its present round, and its best plan is finished as usual."""
    live(run)
    LiveSearch.objects.update_or_create(run=run, defaults={"stop_requested": True})
