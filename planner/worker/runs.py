"""Perform a run: make its plan, and store the result."""

from demand.errors import SettingsError
from optimizer.notices import remarks
from optimizer.plan import solve
from optimizer.problem.problem import Problem
from optimizer.result.schema import Result
from planner.jobs.claims import Claim, Outcome
from planner.models import DatasetVersion, Run
from planner.models.jobs import Status
from planner.services import drawing
from planner.services.runs import problem_of
from planner.setting_labels import labelled
from reports.backdrop import backdrop_of
from reports.figures import built_values
from reports.forecast import forecast_values
from reports.notices import Reader, worded
from reports.week import week_values


def _designed(run: Run, claim: Claim) -> tuple[Problem, Result]:
    claim.report(0.3, "Designing the network")
    problem = problem_of(run).turned()
    return problem, solve(problem)


def _searched(run: Run, claim: Claim) -> tuple[Problem, Result]:
    # These load the compiler and the router, which other runs need not wait for.
    from optimizer.lines.search.workers import searching_with
    from planner.worker.search_workers import QueueWorkers

    claim.report(0.01, "Preparing the search")
    workers = QueueWorkers(run, claim)
    workers.call_helpers()
    with workers.watch.watching(), searching_with(workers):
        problem = problem_of(run).turned()
        return problem, solve(problem)


def perform(claim: Claim) -> Outcome:
    run = Run.objects.get(pk=claim.job_id)
    try:
        problem, result = (_searched if run.made_by.works_in_rounds else _designed)(run, claim)
    except SettingsError as error:
        return Outcome(Status.FAILED, labelled(error.problems))
    if run.version_id:
        report = DatasetVersion.objects.values_list("report", flat=True).get(pk=run.version_id)
        result = result.with_notices([], remarks(report["caveats"]))
    shown = worded(result, drawing.reader_of(run))
    fields = {
        "outcome": result.status,
        "problems": shown.built.problems if shown.built else [],
        "summary": built_values(result)
        | week_values(result.week)
        | forecast_values(result.forecast),
        "result": worded(result, Reader.of_file(problem.scenario)).document(),
        "ground": backdrop_of(problem.busiest_period),
    }
    status = Status.DONE if result.is_answered else Status.FAILED
    return Outcome(status, shown.message, lambda: Run.objects.filter(pk=run.pk).update(**fields))
