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
from planner.worker.search_watch import any_search_in_rounds, others_waiting

# After passing a task on, a consumer waits this long, so that another is the first to hear of it.
PAUSE_S = 0.25


@dataclass(frozen=True)
class Place:
    """One consumer's place in its worker. The flags are by place, in memory that all share.

    One that `was_helping` took a search's task last, and still has that search's city.
    """

    number: int
    cores: int
    has_own_job: MutableSequence[int]
    was_helping: MutableSequence[int]

    @property
    def may_help(self) -> bool:
        """The last places go first, since the first is kept for single jobs."""
        later = len(self.has_own_job) - self.number - 1
        return later + sum(self.has_own_job[: self.number]) < self.cores

    def accepts(self, job_id: int) -> bool:
        """A search's task that is not for this consumer goes back to its queue.

        While a single job waits it is taken all the same, and so cleared out of that job's way.
        """
        waiting = Job.objects.filter(pk=job_id, status=Status.QUEUED)
        if (found := waiting.values_list("task", "queue").first()) is None:
            return False
        task, queue = found
        is_help = task == SEARCH_TASK
        if is_help and not self.may_help and not others_waiting(Queue.SINGLE):
            broker.send([(job_id, queue)])
            time.sleep(PAUSE_S)
            return False
        self.has_own_job[self.number], self.was_helping[self.number] = not is_help, is_help
        return True

    @property
    def has_done_helping(self) -> bool:
        return bool(self.was_helping[self.number]) and not any_search_in_rounds()

    def free(self) -> None:
        self.has_own_job[self.number] = False

    def clear(self) -> None:
        """For a new consumer."""
        self.has_own_job[self.number] = self.was_helping[self.number] = False


def places_for(consumers: int, cores: int) -> list[Place]:
    flags: Any = [multiprocessing.get_context("fork").RawArray("b", consumers) for _ in range(2)]
    return [Place(number, cores, *flags) for number in range(consumers)]
