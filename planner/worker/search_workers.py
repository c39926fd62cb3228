"""Share a run's search among the workers, and keep its state in the database.

Each search task is a job, which any idle consumer may take. The run takes back and does those that
nobody has, so it never waits for a free worker. A run that starts again goes on from its last saved
round, and finds the tasks of the next that were done already.
"""

import hashlib
import logging
import time
from typing import Any

from django.db import transaction
from django.db.models import QuerySet

from optimizer.interruption import check_in
from optimizer.lines.search.context import SearchContext
from optimizer.lines.search.saving import SavedSearch, as_text, from_text
from optimizer.lines.search.tasks import SearchRound, TaskResult, climb
from optimizer.lines.search.workers import Progress, SearchWorkers, UnusableStateError
from planner.jobs import broker
from planner.jobs.claims import Claim, LapsedError
from planner.models import Job, LiveSearch, Run, SearchTask, Worker
from planner.models.jobs import Queue, Status
from planner.models.searches import PREPARE, SEARCH_TASK
from planner.worker.search_watch import SEARCH_SHARE_OF_PROGRESS, SearchWatch, others_waiting
from transit.modes import mode_name
from transit.network import Network

POLL_S = 0.03
# A worker that has had a task this many times as long as the run's own take may be lost or slow.
OVERDUE_TIMES = 1.5
# A run searches at least this long before it gives its worker to a job that is waiting.
LEAST_TURN_S = 20

log = logging.getLogger(__name__)


class QueueWorkers(SearchWorkers):
    def __init__(self, run: Run, claim: Claim) -> None:
        self.run, self.claim, self.watch = run, claim, SearchWatch(claim, run.pk)
        self._searching_since: float | None = None
        LiveSearch.objects.get_or_create(run=run)

    @property
    def _tasks(self) -> QuerySet[SearchTask]:
        return SearchTask.objects.filter(of_run=self.run)

    @property
    def _live(self) -> QuerySet[LiveSearch]:
        return LiveSearch.objects.filter(run=self.run)

    def call_helpers(self) -> None:
        """So that the other consumers load the city while the run does."""
        others = Worker.cores_in_all() - 1
        names = [f"{PREPARE} {self.claim.attempt} {number}" for number in range(others)]
        ids = [self._task(name, PREPARE, Status.QUEUED)[0] for name in names]
        broker.send([(task_id, self.run.queue) for task_id in ids])

    def do(self, context: SearchContext, search_round: SearchRound) -> list[TaskResult]:
        self._searching_since = self._searching_since or time.monotonic()
        ids = self._offer(search_round)
        done: dict[int, TaskResult] = {}
        longest_s, idle_since = 0.0, time.monotonic()
        while True:
            check_in()
            stored = self._tasks.filter(pk__in=set(ids) - set(done), status=Status.DONE)
            done |= {
                pk: from_text(TaskResult, text) for pk, text in stored.values_list("pk", "done")
            }
            # Workers begin with the first, so the run begins with the last.
            if not (left := [pk for pk in reversed(ids) if pk not in done]):
                return [done[pk] for pk in ids]
            mine = next((pk for pk in left if _take_back(pk)), None)
            is_overdue = time.monotonic() - idle_since > OVERDUE_TIMES * (
                longest_s or search_round.work
            )
            if mine is None and not (is_overdue or self.wants_to_stop()):
                time.sleep(POLL_S)
                continue
            # Whoever does a task gets the same answer, so one that is overdue is simply done twice.
            task_id, started = mine or left[0], time.monotonic()
            done[task_id] = climb(context, search_round, ids.index(task_id))
            if mine:
                self._store(mine, done[mine])
                longest_s, idle_since = max(longest_s, time.monotonic() - started), time.monotonic()

    def _offer(self, search_round: SearchRound) -> list[int]:
        """Its tasks' ids, by district. The last is the run's own, and on one core they all are."""
        text, count = as_text(search_round), len(search_round.districts)
        sent = count - 1 if Worker.cores_in_all() > 1 else 0
        digest = round_digest(text)
        with transaction.atomic():
            self._live.update(search_round=text)
            # As a job, a task that the run does itself is cancelled, so that no worker takes it.
            statuses = [Status.QUEUED] * sent + [Status.CANCELLED] * (count - sent)
            tasks = [
                self._task(f"{digest} {n}", str(n), status) for n, status in enumerate(statuses)
            ]
        if new := [(task_id, self.run.queue) for task_id, is_new in tasks[:sent] if is_new]:
            broker.send(new)
        return [task_id for task_id, _ in tasks]

    def _task(self, name: str, given: str, status: Status) -> tuple[int, bool]:
        """Its id, and whether it is new."""
        fields = {"task": SEARCH_TASK, "queue": self.run.queue, "status": status, "given": given}
        task, is_new = SearchTask.objects.get_or_create(
            of_run=self.run, digest=name, defaults=fields
        )
        return task.pk, is_new

    @transaction.atomic
    def _store(self, task_id: int, done: TaskResult) -> None:
        Job.objects.filter(pk=task_id).update(status=Status.DONE)
        self._tasks.filter(pk=task_id).update(done=as_text(done))

    def saved(self, period_name: str) -> SavedSearch | None:
        states, curve = self._live.values_list("states", "curve").get()
        if curve and not states:
            raise UnusableStateError  # A release that kept no state had begun this search.
        if (text := states.get(period_name)) is None:
            # An entry is made at once, or a search that is cut off now would look like such a one.
            self._live.update(states=states | {period_name: None})
            return None
        try:
            return from_text(SavedSearch, text)
        except ValueError as error:
            raise UnusableStateError from error

    def save(self, period_name: str, state: SavedSearch) -> None:
        text = as_text(state)
        with transaction.atomic():
            # A search that gets on is not the cause of its lost workers, however many there are.
            if not self.claim.held.update(times_lost=0):
                raise LapsedError
            states = self._live.values_list("states", flat=True).get()
            self._live.update(states=states | {period_name: text})
        self._tasks.filter(status__in=(Status.DONE, Status.CANCELLED)).delete()
        self._give_way()

    def _give_way(self) -> None:
        """To a single job that no other consumer is free for. The run goes to the back."""
        searched_s = time.monotonic() - (self._searching_since or time.monotonic())
        if searched_s > LEAST_TURN_S and others_waiting(Queue.SINGLE, overdue=True):
            log.info("Gives way to a job that is waiting")
            self.claim.release()
            broker.send([(self.run.pk, self.run.queue)])
            raise LapsedError

    def hear(self, progress: Progress) -> None:
        lines, share = _drawn(progress.best_network()), progress.curve[-1][0]
        self.watch.look()
        self._live.update(curve=progress.curve, todays_min=progress.todays_min, lines=lines)
        self.claim.report(
            max(SEARCH_SHARE_OF_PROGRESS * share, 0.02), f"Searching, {share:.0%} done"
        )

    def rest(self) -> None:
        self.claim.report(SEARCH_SHARE_OF_PROGRESS, "Finishing the best plan")

    def wants_to_stop(self) -> bool:
        return self.watch.wants_to_stop()


def round_digest(text: str) -> str:
    return hashlib.sha256(text.encode()).hexdigest()[:48]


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
