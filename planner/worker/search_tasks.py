"""Perform one task of somebody's search, on whichever worker was idle."""

import datetime
from functools import lru_cache

from optimizer.lines.periods import hours_for_lines
from optimizer.lines.search.context import SearchContext
from optimizer.lines.search.saving import as_text, from_text
from optimizer.lines.search.scoring import SampleRider
from optimizer.lines.search.tasks import SearchRound, climb
from optimizer.problem.problem import Problem
from planner.jobs.claims import Claim, LapsedError, Outcome
from planner.models import LiveSearch, Run, SearchTask
from planner.models.jobs import Queue, Status
from planner.models.searches import PREPARE
from planner.services.runs import problem_of
from planner.worker.search_watch import SearchWatch, others_waiting
from planner.worker.search_workers import round_digest

# The time is part of it because a restored backup can reuse an id.
RunKey = tuple[int, datetime.datetime]


def perform(claim: Claim) -> Outcome:
    """The run itself does any task that ends as cancelled here."""
    task = SearchTask.objects.filter(pk=claim.job_id)
    found = task.values_list("given", "digest", "of_run", "of_run__created_at").first()
    if found is None or others_waiting(Queue.SINGLE):
        raise LapsedError
    given, name, run_id, created_at = found
    with SearchWatch(claim, run_id).watching():
        if given == PREPARE:
            _prepare((run_id, created_at))
            return Outcome(Status.DONE)
        text = LiveSearch.objects.filter(run=run_id).values_list("search_round", flat=True).first()
        # The run has gone on to another round, or an earlier release made this task.
        if not text or name != f"{round_digest(text)} {given}":
            raise LapsedError
        search_round = _round_from(text)
        context = _context((run_id, created_at), search_round.period_name)
        done = as_text(climb(context, search_round, int(given)))
    return Outcome(Status.DONE, store=lambda: task.update(done=done))


def _prepare(run: RunKey) -> None:
    context = _context(run, hours_for_lines(_problem(run))[0].name)
    SampleRider.of_every_draw(context)
    context.overlap_km(list(context.todays_lines.values()))


@lru_cache(maxsize=1)
def _round_from(text: str) -> SearchRound:
    return from_text(SearchRound, text)


@lru_cache(maxsize=2)
def _problem(run: RunKey) -> Problem:
    return problem_of(Run.objects.get(pk=run[0])).turned()


@lru_cache(maxsize=2)
def _context(run: RunKey, period_name: str) -> SearchContext:
    return SearchContext(_problem(run).hour_named(period_name))
