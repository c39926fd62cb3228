"""Perform a run: make its plan, and store the result."""

from demand.errors import SettingsError
from optimizer.case import Case
from optimizer.plan import result_of, shown_case
from optimizer.result.schema import Result
from optimizer.scenario.sections import REDESIGN
from planner.jobs.claims import Claim, Outcome
from planner.models import DatasetVersion, Run
from planner.models.jobs import Status
from planner.services.runs import case_of
from planner.setting_labels import labelled
from reports.backdrop import backdrop_of
from reports.figures import built_values


def _designed(run: Run, claim: Claim) -> tuple[Case, Result]:
    claim.report(0.3, "Designing the network")
    case = case_of(run).turned()
    return case, result_of(case)


def _searched(run: Run, claim: Claim) -> tuple[Case, Result]:
    # These load the compiler and the router, which other runs need not wait for.
    from optimizer.lines.search.workers import crewed_by
    from planner.worker.search_workers import SearchWorkers

    claim.report(0.01, "Preparing the search")
    workers = SearchWorkers(run, claim)
    case = case_of(run).turned()
    with crewed_by(workers):
        result = result_of(case)
    return case, result.model_copy(update={"warnings": workers.warnings + result.warnings})


def perform(claim: Claim) -> Outcome:
    run = Run.objects.get(pk=claim.job_id)
    try:
        case, result = _searched(run, claim) if run.method == REDESIGN else _designed(run, claim)
    except SettingsError as error:
        return Outcome(Status.FAILED, labelled(error.problems))
    if run.version_id:
        report = DatasetVersion.objects.values_list("report", flat=True).get(pk=run.version_id)
        result = result.model_copy(update={"warnings": result.warnings + report["caveats"]})
    fields = {
        "outcome": result.status,
        "problems": result.built.problems if result.built else [],
        "summary": built_values(result),
        "result": result.document(),
        "ground": backdrop_of(shown_case(case)),
    }
    status = Status.DONE if result.is_answered else Status.FAILED
    return Outcome(status, result.message, lambda: Run.objects.filter(pk=run.pk).update(**fields))
