"""Who does a search's tasks, hears how it is going, and may end it early."""

import multiprocessing
import signal
import sys
import threading
from collections.abc import Callable, Iterator
from concurrent.futures import ProcessPoolExecutor
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass

from optimizer.lines.search.context import SearchContext
from optimizer.lines.search.tasks import DRAWS, SearchTask, TaskResult, climb
from transit.network import Network
from transit.riding.engine import cores


@dataclass(frozen=True)
class Progress:
    """`curve` pairs the share of the work done with the best plan's mean weighted minutes.

    They are on the search's own points and before headways are rounded, and so a little low.
    """

    curve: list[tuple[float, float]]
    todays_min: float | None
    best_network: Callable[[], Network]


class SearchWorkers:
    """This one does each task itself, in turn. Any set of workers gets the same answers."""

    def do(self, context: SearchContext, tasks: list[SearchTask]) -> list[TaskResult]:
        return [climb(context, task) for task in tasks]

    def hear(self, progress: Progress) -> None:
        pass

    def wants_to_stop(self) -> bool:
        """Asked between rounds. The best plan so far is then finished as usual."""
        return False


class AllCores(SearchWorkers):
    """Forks, so that the roads and the markets need not be sent or made again."""

    def do(self, context: SearchContext, tasks: list[SearchTask]) -> list[TaskResult]:
        if min(cores(), len(tasks)) == 1 or not _can_fork():
            return super().do(context, tasks)
        for draw in range(DRAWS):
            context.engine(draw)
        forking = multiprocessing.get_context("fork")
        others = set(multiprocessing.active_children())
        with ProcessPoolExecutor(min(cores(), len(tasks)), forking, _adopt, (context,)) as pool:
            try:
                return list(pool.map(_climb_adopted, tasks))
            except KeyboardInterrupt:
                # Or leaving the pool would wait for the tasks to end.
                for child in set(multiprocessing.active_children()) - others:
                    child.kill()
                raise


def _can_fork() -> bool:
    """Only Linux forks safely, and only from a process with no other threads."""
    is_daemon = multiprocessing.current_process().daemon
    return sys.platform == "linux" and not is_daemon and threading.active_count() == 1


_adopted: list[SearchContext] = []


def _adopt(context: SearchContext) -> None:
    # Ctrl-C reaches every process in the terminal. What it means is for the parent to say.
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    _adopted.append(context)


def _climb_adopted(task: SearchTask) -> TaskResult:
    return climb(_adopted[-1], task)


_workers: ContextVar[SearchWorkers | None] = ContextVar("workers", default=None)


def current_workers() -> SearchWorkers:
    return _workers.get() or AllCores()


@contextmanager
def searching_with(workers: SearchWorkers) -> Iterator[None]:
    token = _workers.set(workers)
    try:
        yield
    finally:
        _workers.reset(token)
