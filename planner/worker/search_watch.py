"""What a search, or one of its tasks, looks up as it goes: its claim, Stop, and who is waiting."""

import datetime
import time
from collections.abc import Iterator
from contextlib import contextmanager

from django.db.models.functions import Now

from optimizer.interruption import stopped_by, watched_by
from optimizer.scenario.methods import METHODS
from planner.jobs.claims import Claim, LapsedError
from planner.models import Job, LiveSearch, Run
from planner.models.jobs import Status
from planner.models.searches import SEARCH_TASK

LOOK_EVERY_S = 0.5
# The rest of a run's progress is for finishing its best plan.
SEARCH_SHARE_OF_PROGRESS = 0.8
# A job that has waited this long has no idle consumer.
OVERDUE = datetime.timedelta(seconds=5)


class SearchWatch:
    """A job that is watched has its time limit counted from its last step, and not its start."""

    def __init__(self, claim: Claim, run_id: int) -> None:
        self.claim, self.run_id = claim, run_id
        self._looked_at, self._is_stopped = -float("inf"), False

    @contextmanager
    def watching(self) -> Iterator[None]:
        with watched_by(self._look_if_due), stopped_by(self.wants_to_stop):
            yield

    def wants_to_stop(self) -> bool:
        self._look_if_due()
        return self._is_stopped

    def _look_if_due(self) -> None:
        if time.monotonic() - self._looked_at >= LOOK_EVERY_S:
            self.look()

    def look(self) -> None:
        if not self.claim.renew():
            raise LapsedError
        asked = LiveSearch.objects.filter(run=self.run_id, stop_requested=True)
        self._is_stopped = self._is_stopped or asked.exists()
        self._looked_at = time.monotonic()


def others_waiting(queue: str, *, overdue: bool = False) -> bool:
    """Whether a job waits in this queue that is no search, and no part of one."""
    waiting = Job.objects.filter(status=Status.QUEUED, queue=queue).exclude(task=SEARCH_TASK)
    searching = [name for name, method in METHODS.items() if method.works_in_rounds]
    searches = Run.objects.filter(status=Status.QUEUED, method__in=searching).values("pk")
    waiting = waiting.exclude(pk__in=searches)
    return (waiting.filter(created_at__lt=Now() - OVERDUE) if overdue else waiting).exists()


def any_search_in_rounds() -> bool:
    """Or about to begin them."""
    running = LiveSearch.objects.filter(run__status=Status.RUNNING)
    return running.filter(run__progress__lt=SEARCH_SHARE_OF_PROGRESS).exists()
