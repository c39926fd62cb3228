"""Try a finished plan on its city's other demand."""

from typing import Any

from django.db import transaction
from django.db.models import QuerySet

from demand.errors import InputError
from optimizer.assess.other_demand import on_other_demand
from optimizer.problem.problem import Problem
from optimizer.result.schema import Result
from planner import access
from planner.errors import ConflictError
from planner.jobs import queue
from planner.jobs.claims import Claim, Outcome
from planner.models import Dataset, DemandTrial, Run, User
from planner.models.jobs import UNFINISHED, Status
from planner.services import cities, city_data, demand_data, drawing, fits, periods
from planner.services.inputs import freeze, thaw


def other_datasets(run: Run) -> list[Dataset]:
    """Those in use that are on a map, and are not the very version that the run had."""
    in_use = cities.datasets().filter(city=run.dataset.city_id, archived=False)
    mapped = in_use.filter(current__report__mapped=True)
    return list(mapped.exclude(current=run.version_id or 0))


def of_run(run: Run) -> QuerySet[DemandTrial]:
    return run.trials.select_related("version__dataset").defer("version__report", "version__notes")


@transaction.atomic
def start(user: User, run: Run) -> None:
    """On each dataset that it has not been tried on."""
    access.require_planner(user)
    Run.objects.select_for_update().only("pk").get(pk=run.pk)
    if not drawing.read_in_pool(_has_timetable_beside_todays, run):
        raise ConflictError(
            "Only a plan with a timetable beside today's can be tried on other demand."
        )
    if not (datasets := other_datasets(run)):
        raise InputError(f"{run.dataset.city} has no other demand. An admin uploads or fits some.")
    run.trials.exclude(status__in=[*UNFINISHED, Status.DONE]).delete()
    tried = set(run.trials.values_list("version", flat=True))
    new = [DemandTrial(tried=run, version=d.current) for d in datasets if d.current_id not in tried]
    queue.submit(user, new)


def _has_timetable_beside_todays(result: Result) -> bool:
    return bool(result.schedule and result.today)


def perform(claim: Claim) -> Outcome:
    trial = DemandTrial.objects.select_related("tried", "version__dataset").get(pk=claim.job_id)
    claim.report(0.2, "Riding the other trips")
    figures = on_other_demand(_problem(trial), drawing.result_of(trial.tried)).model_dump()
    return Outcome(
        Status.DONE, "", lambda: DemandTrial.objects.filter(pk=trial.pk).update(figures=figures)
    )


def _problem(trial: DemandTrial) -> Problem:
    """The run's own inputs, feeds and periods, with nothing of its demand."""
    run, version = trial.tried, trial.version
    assert version.dataset
    version.dataset.current = version
    inputs: dict[str, Any] = thaw(run.inputs) | {"demand": {}}
    has_start_times = bool(version.report.get("start_times"))
    of_demand = {"dataset", *(("scale", "direction") if has_start_times else ())}
    inputs["periods"] = [
        {key: value for key, value in period.items() if key not in of_demand}
        for period in inputs.get("periods", [])
    ]
    scenario = freeze(inputs, version.dataset)
    return Problem(
        scenario,
        demand_data.load_flows(version.pk),
        city_data.load(run.city_data_versions),
        period_flows=periods.flows_of(scenario, version.pk),
        fit=fits.of_version(version.pk),
    )
