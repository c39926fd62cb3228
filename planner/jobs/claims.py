"""A claim is the right to work on a job, and to store its result."""

import logging
from collections.abc import Callable
from dataclasses import dataclass

from django.db import transaction
from django.db.models import QuerySet
from django.db.models.functions import Now

from planner import disk
from planner.errors import DiskFullError
from planner.models import Job
from planner.models.jobs import Status

MAX_TIMES_LOST = 3

log = logging.getLogger(__name__)


class LapsedError(Exception):
    """The job is no longer this worker's, so going on with it would be in vain."""


@dataclass(frozen=True)
class Outcome:
    """`store` writes the result. It runs in the transaction that ends the job, or not at all."""

    status: Status
    message: str = ""
    store: Callable[[], object] = lambda: None


@dataclass(frozen=True)
class Claim:
    job_id: int
    attempt: int

    @classmethod
    @transaction.atomic
    def take(cls, job_id: int) -> "Claim | None":
        """None if the job is not waiting, which makes a repeated message harmless."""
        waiting = Job.objects.filter(pk=job_id, status=Status.QUEUED)
        if (job := waiting.select_for_update().first()) is None:
            return None
        attempt = job.attempt + 1
        times = dict.fromkeys(("started_at", "step_started_at", "heartbeat_at"), Now())
        waiting.update(status=Status.RUNNING, attempt=attempt, **times)
        return cls(job_id, attempt)

    @property
    def held(self) -> QuerySet[Job]:
        """Empty once the job is cancelled, finished, or given to another worker."""
        return Job.objects.filter(pk=self.job_id, status=Status.RUNNING, attempt=self.attempt)

    def report(self, share: float, step: str) -> None:
        self.held.update(progress=share, step=step)

    def renew(self) -> bool:
        """Begin the time limit again. False if the job is no longer this worker's."""
        return bool(self.held.update(step_started_at=Now()))

    @transaction.atomic
    def finish(self, outcome: Outcome) -> bool:
        ended = self.held.update(
            status=outcome.status, message=outcome.message, progress=1, step="", finished_at=Now()
        )
        if ended:
            outcome.store()
        return bool(ended)

    def release(self) -> bool:
        """Put the job back, with nothing held against it."""
        return bool(self.held.update(status=Status.QUEUED, progress=0, step=""))

    @transaction.atomic
    def lose(self) -> None:
        """Its worker died. The job may be the cause, so it is not tried for ever."""
        if (job := self.held.select_for_update().first()) is None:
            return
        self.held.update(times_lost=job.times_lost + 1)
        if job.times_lost < MAX_TIMES_LOST:
            log.warning("job=%s lost its worker and is queued again", self.job_id)
            self.release()
        else:
            log.error("job=%s lost its worker too often and is given up", self.job_id)
            message = (
                f"The worker stopped {MAX_TIMES_LOST + 1} times during this job, perhaps for lack "
                "of memory. Try larger cells or a smaller file, or tell your admin."
            )
            if not disk.has_room():
                message = str(DiskFullError())
            self.finish(Outcome(Status.CRASHED, message))
