"""Start runs, list them, and load their inputs."""

from typing import Any

from django.db.models import Exists, OuterRef, QuerySet

from optimizer.problem.fitting import with_scale_after_fit
from optimizer.problem.problem import Problem
from optimizer.scenario import parse_scenario
from planner import access
from planner.access import Level
from planner.jobs import queue
from planner.models import Run, Scenario, User
from planner.services import city_data, fits, periods
from planner.services.demand_data import load_flows
from planner.services.inputs import freeze_with_versions
from planner.services.run_names import distinct_name, with_suffix


def listed(user: User) -> QuerySet[Run]:
    """With all that a list shows and none of the large results, in one query."""
    stars = Run.starred_by.through.objects.filter(run=OuterRef("pk"), user=user)
    return (
        access.allowed(user, Run)
        .select_related("owner", "dataset__city", "scenario")
        .defer(*Run.HEAVY, "scenario__inputs", "scenario__notes")
        .annotate(starred=Exists(stars))
    )


def of_scenario(scenario: Scenario) -> Run:
    """An unsaved run with the scenario's inputs frozen."""
    frozen, versions = freeze_with_versions(scenario.inputs, scenario.dataset)
    return Run(
        name=scenario.name,
        scenario=scenario,
        dataset=scenario.dataset,
        version_id=scenario.dataset.current_id,
        city_data_versions=[version.pk for version in versions],
        inputs=frozen.as_document(),
        solver=frozen.network.solver,
        method=frozen.network.method,
    )


def start_scenario(user: User, scenario: Scenario) -> Run:
    run = of_scenario(scenario)
    if access.can(user, scenario, Level.EDIT):
        run.name = distinct_name(run)
    return start(user, [run])[0]


def variant(run: Run, suffix: str = "", section: str = "network", **values: Any) -> Run:
    """An unsaved run on the same frozen demand, with some inputs changed."""
    frozen = parse_scenario({**run.inputs, section: run.inputs.get(section, {}) | values})
    return Run(
        name=with_suffix(run.name, suffix),
        scenario=run.scenario,
        dataset=run.dataset,
        version_id=run.version_id,
        city_data_versions=run.city_data_versions,
        inputs=frozen.as_document(),
        inputs_as_of=run.inputs_as_of,
        solver=frozen.network.solver,
        method=frozen.network.method,
    )


def start(user: User, runs: list[Run], *, batch: bool = False) -> list[Run]:
    access.require_planner(user)
    scenario = runs[0].scenario
    # A scenario's runs are open to all who share it, so a mere viewer's stay apart.
    if scenario and not access.can(user, scenario, Level.EDIT):
        for run in runs:
            run.scenario = None
    queue.submit(user, runs, batch=batch)
    return runs


def problem_of(run: Run) -> Problem:
    scenario, city = parse_scenario(run.inputs), city_data.load(run.city_data_versions)
    period_flows = periods.flows_of(scenario, run.version_id)
    if fit := fits.of_run(run, scenario, city):
        return Problem(
            with_scale_after_fit(scenario), fit.flows, city, period_flows=period_flows, fit=fit
        )
    return Problem(scenario, load_flows(run.version_id), city, period_flows=period_flows)
