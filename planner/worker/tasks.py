"""Perform one job: claim it, do the work, and store the outcome."""

import logging
from collections.abc import Callable

from django.db import InterfaceError, OperationalError, close_old_connections

from demand.errors import InputError
from planner import disk, scratch
from planner.errors import DiskFullError
from planner.jobs.claims import Claim, LapsedError, Outcome
from planner.jobs.logs import about_job
from planner.models import Job
from planner.models.jobs import Status
from planner.models.searches import SEARCH_TASK
from planner.services import studies, trials
from planner.services.imports import pipeline
from planner.worker import runs
from planner.worker.helping import Place

log = logging.getLogger(__name__)


def _perform_search_task(claim: Claim) -> Outcome:
    # This loads the compiler and the router, which other jobs need not wait for.
    from planner.worker import search_tasks

    return search_tasks.perform(claim)


TASKS: dict[str, Callable[[Claim], Outcome]] = {
    "run": runs.perform,
    "datasetversion": pipeline.perform,
    "citydataversion": pipeline.perform,
    "demandtrial": trials.perform,
    "studypart": studies.perform,
    SEARCH_TASK: _perform_search_task,
}


def perform(job_id: int, on_claim: Callable[[Claim], None] = lambda claim: None) -> None:
    with about_job(job_id):
        if (claim := Claim.take(job_id)) is None:
            return
        on_claim(claim)
        log.info("Started, attempt %s", claim.attempt)
        try:
            scratch.ensure()
            outcome = TASKS[Job.objects.get(pk=job_id).task](claim)
            stored = claim.finish(outcome)
        except Exception as error:
            stored = claim.finish(outcome := _outcome_of(error, job_id))
        log.info("Ended as %s", outcome.status if stored else "discarded: the claim had lapsed")


def _outcome_of(error: Exception, job_id: int) -> Outcome:
    if isinstance(error, LapsedError):
        return Outcome(Status.CANCELLED)
    if disk.is_cause_of(error):
        log.error("The disk is full: %s", error)
        return Outcome(Status.CRASHED, str(DiskFullError()))
    if isinstance(error, InputError):
        return Outcome(Status.FAILED, str(error))
    if isinstance(error, OperationalError | InterfaceError):
        raise error  # The database is away. The job falls silent, and is recovered.
    log.error("Crashed", exc_info=error)
    message = f"Gridwright met an unexpected fault. Its log has the details (job={job_id})."
    return Outcome(Status.CRASHED, message)


def perform_in_consumer(job_id: int, place: Place, on_claim: Callable[[Claim], None]) -> None:
    close_old_connections()
    try:
        if place.accepts(job_id):
            perform(job_id, on_claim)
    except (OperationalError, InterfaceError) as error:
        log.warning("job=%s lost the database and will be recovered: %s", job_id, error)
