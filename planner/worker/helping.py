"""Which of a worker's consumers help with other consumers' searches.

A worker has more consumers than cores. Each helper loads the whole city, so only as many help as
there are cores to spare, and always the same ones.
"""

import multiprocessing
import time
from collections.abc import MutableSequence
from dataclasses import dataclass
from typing import Any

from planner.jobs import broker
from planner.models import Job
from planner.models.jobs import Queue, Status
from planner.models.searches import SEARCH_TASK
from planner.worker.search_watch import others_waiting

# After passing a task on, a consumer waits this long, so that another is the first to hear of it.
PAUSE_S = 0.25


@dataclass(frozen=True)
class Place:
    """One consumer's place in its worker. `has_own_job` is by place, in memory that they share."""

    number: int
    cores: int
    has_own_job: MutableSequence[int]

    @property
    def may_help(self) -> bool:
        """The last places go first, since the first is kept for single jobs."""
        later = len(self.has_own_job) - self.number - 1
        return later + sum(self.has_own_job[: self.number]) < self.cores

    def accepts(self, job_id: int) -> bool:
        """A search's task that is not for this consumer goes back to its queue.

        While a single job waits it is taken all the same, and so cleared out of that job's way.
        """
        task = Job.objects.filter(pk=job_id, task=SEARCH_TASK, status=Status.QUEUED)
        queue = task.values_list("queue", flat=True).first()
        if queue is None or self.may_help or others_waiting(Queue.SINGLE):
            self.has_own_job[self.number] = queue is None
            return True
        broker.send([(job_id, queue)])
        time.sleep(PAUSE_S)
        return False

    def free(self) -> None:
        self.has_own_job[self.number] = False


def places_for(consumers: int, cores: int) -> list[Place]:
    has_own_job: Any = multiprocessing.get_context("fork").RawArray("b", consumers)
    return [Place(number, cores, has_own_job) for number in range(consumers)]
