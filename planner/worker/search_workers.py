"""Share a run's search among the workers.

Each search task is a job, which any idle consumer may take. The run takes back and does those that
nobody has, so it never waits for a free worker. A run that starts again replays its rounds, and
finds their tasks done.
"""

import datetime
import hashlib
import time
from functools import lru_cache
from typing import Any

from django.conf import settings
from django.db import transaction
from django.db.models import QuerySet

from optimizer import __version__
from optimizer.lines.search.context import SearchContext
from optimizer.lines.search.task_json import as_text, result_from, task_from
from optimizer.lines.search.tasks import SearchTask, TaskResult, climb
from optimizer.lines.search.workers import Progress, SearchWorkers
from planner.jobs import broker
from planner.jobs.claims import Claim, LapsedError, Outcome
from planner.models import Job, LiveSearch, Run
from planner.models import SearchTask as StoredTask
from planner.models.jobs import Status
from planner.models.searches import SEARCH_TASK
from planner.services.runs import problem_of
from transit.modes import mode_name
from transit.network import Network

POLL_S = 0.1
# The rest of a job's time limit is kept for rounding the headways and listing the changes.
SEARCH_SHARE_OF_LIMIT = 0.75
SEARCH_SHARE_OF_PROGRESS = 0.9


class QueueWorkers(SearchWorkers):
    def __init__(self, run: Run, claim: Claim) -> None:
        self.run, self.claim = run, claim
        self.rounds, self.ran_out_of_time = 0, False
        self._deadline = time.monotonic() + SEARCH_SHARE_OF_LIMIT * settings.JOB_TIME_LIMIT_S
        self._last_round_s = 0.0

    @property
    def _tasks(self) -> QuerySet[StoredTask]:
        return StoredTask.objects.filter(of_run=self.run)

    def do(self, workshop: SearchContext, tasks: list[SearchTask]) -> list[TaskResult]:
        started = time.monotonic()
        self.rounds += 1
        ids = self._offer(tasks)
        left = dict(zip(ids, tasks, strict=True))
        done: dict[int, TaskResult] = {}
        while left:
            if not self.claim.held.exists():
                raise LapsedError
            stored = self._tasks.filter(pk__in=left, status=Status.DONE)
            for pk, text in stored.values_list("pk", "done"):
                done[pk] = result_from(text)
                del left[pk]
            if mine := next((pk for pk in left if _take_back(pk)), None):
                done[mine] = climb(workshop, left.pop(mine))
                self._store(mine, done[mine])
            elif left:
                time.sleep(POLL_S)
        self._last_round_s = time.monotonic() - started
        return [done[pk] for pk in ids]

    def _offer(self, tasks: list[SearchTask]) -> list[int]:
        """Their jobs' ids. The first that is not done is the run's own, and is not sent."""
        ids: list[int] = []
        new: list[tuple[int, str]] = []
        for given in map(as_text, tasks):
            digest = hashlib.sha256(f"{__version__} {given}".encode()).hexdigest()
            # As a job, a task that the run does itself is cancelled, so that no worker takes it.
            status = Status.QUEUED if new else Status.CANCELLED
            fields = {"task": SEARCH_TASK, "queue": self.run.queue, "status": status}
            task, is_new = StoredTask.objects.get_or_create(
                of_run=self.run,
                digest=digest,
                defaults=fields | {"round": self.rounds, "given": given},
            )
            ids.append(task.pk)
            if is_new:
                new.append((task.pk, task.queue))
        if new[1:]:
            broker.send(new[1:])
        return ids

    @transaction.atomic
    def _store(self, task_id: int, done: TaskResult) -> None:
        Job.objects.filter(pk=task_id).update(status=Status.DONE)
        self._tasks.filter(pk=task_id).update(done=as_text(done))

    def hear(self, progress: Progress) -> None:
        shown = {
            "curve": progress.curve,
            "todays_min": progress.todays_min,
            "lines": _drawn(progress.best_network()),
        }
        if not self.claim.held.exists():
            raise LapsedError
        LiveSearch.objects.update_or_create(run=self.run, defaults=shown)
        share = progress.curve[-1][0]
        step = f"Searching, {share:.0%} done" if share < 0.999 else "Finishing the best plan"
        self.claim.report(max(SEARCH_SHARE_OF_PROGRESS * share, 0.02), step)

    def wants_to_stop(self) -> bool:
        # After a restart, the best so far lies at the end of the rounds that are being replayed.
        if self._tasks.filter(round__gt=self.rounds, status=Status.DONE).exists():
            return False
        if not LiveSearch.objects.filter(run=self.run, stop_requested=True).exists():
            if time.monotonic() + self._last_round_s < self._deadline:
                return False
            self.ran_out_of_time = True
        self.claim.report(SEARCH_SHARE_OF_PROGRESS, "Finishing the best plan")
        return True

    @property
    def warnings(self) -> list[str]:
        text = (
            f"The search was stopped to keep within the time limit of {settings.JOB_TIME_LIMIT_S} "
            "s. For the whole search, lower its effort or ask your admin to raise the limit."
        )
        return [text] if self.ran_out_of_time else []


def _take_back(task_id: int) -> bool:
    """True unless a worker has it or has done it. One that failed there is tried here too."""
    free = Job.objects.filter(pk=task_id).exclude(status__in=(Status.RUNNING, Status.DONE))
    return bool(free.update(status=Status.CANCELLED))


def _drawn(network: Network) -> list[dict[str, Any]]:
    lines = []
    for route in network.routes:
        main = route.main_pattern
        points = main.shape.points if main.shape else network.stops.points[main.stops]
        lines.append(
            {
                "mode": mode_name(route.route_type),
                "headway_min": round(route.headway_min, 1),
                "path": points.round(5).tolist(),
            }
        )
    return lines


def perform_search_task(claim: Claim) -> Outcome:
    task = StoredTask.objects.filter(pk=claim.job_id)
    if (found := task.values_list("given", "of_run", "of_run__created_at").first()) is None:
        raise LapsedError
    given, run_id, created_at = found
    work = task_from(given)
    done = as_text(climb(_context(run_id, created_at, work.period_name), work))
    return Outcome(Status.DONE, store=lambda: task.update(done=done))


# The time is part of the key because a restored backup can reuse an id.
@lru_cache(maxsize=2)
def _context(run_id: int, created_at: datetime.datetime, period_name: str) -> SearchContext:
    problem = problem_of(Run.objects.get(pk=run_id)).turned()
    return SearchContext(problem.hour_named(period_name))
