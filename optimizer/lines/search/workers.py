"""Who does a search's tasks, keeps its state, hears how it is going, and may end it early."""

import multiprocessing
import signal
import sys
import threading
from collections.abc import Callable, Iterator
from concurrent.futures import ProcessPoolExecutor, wait
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass
from typing import Any

from optimizer.interruption import check_in, is_stopped, stopped_by, watched_by
from optimizer.lines.search.context import SearchContext
from optimizer.lines.search.saving import SavedSearch
from optimizer.lines.search.scoring import SampleRider
from optimizer.lines.search.tasks import SearchRound, TaskResult, climb
from transit.cores import cores
from transit.network import Network

WATCH_EVERY_S = 0.1


class UnusableStateError(Exception):
    """A search was begun by another release, which saved nothing that this one can go on from."""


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

    def do(self, context: SearchContext, search_round: SearchRound) -> list[TaskResult]:
        """By district."""
        districts = range(len(search_round.districts))
        return [climb(context, search_round, district) for district in districts]

    def rest(self) -> None:
        """No more rounds are expected for now."""
        self.close()

    def close(self) -> None:
        """End any processes of its own. It may be used again."""

    def saved(self, period_name: str) -> SavedSearch | None:
        """The last state of the search for this period, if it was cut off.

        Raises UnusableStateError.
        """
        return None

    def save(self, period_name: str, state: SavedSearch) -> None:
        pass

    def hear(self, progress: Progress) -> None:
        pass

    def wants_to_stop(self) -> bool:
        """Asked all the time. The best plan so far is then finished as quickly as may be."""
        return False


class AllCores(SearchWorkers):
    """Forks, so that the roads and the markets need not be sent or made again."""

    def __init__(self, processes: int | None = None) -> None:
        self.processes = processes or cores()
        self._pool: _Pool | None = None

    def do(self, context: SearchContext, search_round: SearchRound) -> list[TaskResult]:
        processes = min(self.processes, len(search_round.districts))
        pool = self._pool
        if not (pool and pool.context is context and pool.processes >= processes):
            self.close()
            if processes == 1 or not _can_fork():
                return super().do(context, search_round)
            pool = self._pool = _Pool(context, processes)
        try:
            return pool.do(search_round)
        except BaseException:
            self.close()
            raise

    def close(self) -> None:
        if self._pool:
            self._pool.close()
        self._pool = None


def _can_fork() -> bool:
    """Only Linux forks safely, and only from a process with no other threads."""
    is_daemon = multiprocessing.current_process().daemon
    return sys.platform == "linux" and not is_daemon and threading.active_count() == 1


class _Pool:
    """It lasts from round to round, since its processes remember the ways that they have found."""

    def __init__(self, context: SearchContext, processes: int) -> None:
        self.context, self.processes = context, processes
        # Made once here, they are shared with every process.
        SampleRider.of_every_draw(context)
        forking = multiprocessing.get_context("fork")
        self._stop, self._others = forking.RawValue("b", 0), set(multiprocessing.active_children())
        self._executor = ProcessPoolExecutor(processes, forking, _adopt, (context, self._stop))

    def do(self, search_round: SearchRound) -> list[TaskResult]:
        districts = range(len(search_round.districts))
        tasks = [self._executor.submit(_climb_adopted, search_round, n) for n in districts]
        while wait(tasks, WATCH_EVERY_S).not_done:
            check_in()
            self._stop.value = is_stopped()
        return [task.result() for task in tasks]

    def close(self) -> None:
        # Or shutting down would wait for any tasks to end.
        for child in set(multiprocessing.active_children()) - self._others:
            child.kill()
        self._executor.shutdown(cancel_futures=True)


_adopted: list[tuple[SearchContext, Any]] = []


def _adopt(context: SearchContext, stop: Any) -> None:
    # Ctrl-C reaches every process in the terminal. What it means is for the parent to say.
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    _adopted.append((context, stop))
    threading.Thread(target=_end_with_the_parent, daemon=True).start()


def _end_with_the_parent() -> None:
    """An idle process would otherwise wait for ever for the next task of one that was killed."""
    parent = multiprocessing.parent_process()
    assert parent
    parent.join()
    signal.raise_signal(signal.SIGKILL)


def _climb_adopted(search_round: SearchRound, district: int) -> TaskResult:
    context, stop = _adopted[-1]
    with watched_by(lambda: None), stopped_by(lambda: bool(stop.value)):
        return climb(context, search_round, district)


_workers: ContextVar[SearchWorkers | None] = ContextVar("workers", default=None)


def current_workers() -> SearchWorkers:
    return _workers.get() or AllCores()


@contextmanager
def searching_with(workers: SearchWorkers) -> Iterator[None]:
    token = _workers.set(workers)
    try:
        with stopped_by(workers.wants_to_stop):
            yield
    finally:
        workers.close()
        _workers.reset(token)
