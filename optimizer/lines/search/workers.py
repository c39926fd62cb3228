"""Who does a search's stints, hears how it is going, and may end it early."""

import multiprocessing
import signal
import sys
import threading
from collections.abc import Callable, Iterator
from concurrent.futures import ProcessPoolExecutor
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass

from optimizer.lines.search.context import Workshop
from optimizer.lines.search.tasks import DRAWS, Done, Stint, climb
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


class Crew:
    """This one does each stint itself, in turn. Any crew gets the same answers."""

    def do(self, workshop: Workshop, stints: list[Stint]) -> list[Done]:
        return [climb(workshop, stint) for stint in stints]

    def hear(self, progress: Progress) -> None:
        pass

    def wants_to_stop(self) -> bool:
        """Asked between rounds. The best plan so far is then finished as usual."""
        return False


class AllCores(Crew):
    """Forks, so that the roads and the markets need not be sent or made again."""

    def do(self, workshop: Workshop, stints: list[Stint]) -> list[Done]:
        if min(cores(), len(stints)) == 1 or not _can_fork():
            return super().do(workshop, stints)
        for draw in range(DRAWS):
            workshop.engine(draw)
        context = multiprocessing.get_context("fork")
        others = set(multiprocessing.active_children())
        with ProcessPoolExecutor(min(cores(), len(stints)), context, _adopt, (workshop,)) as pool:
            try:
                return list(pool.map(_climb_adopted, stints))
            except KeyboardInterrupt:
                # Or leaving the pool would wait for the stints to end.
                for child in set(multiprocessing.active_children()) - others:
                    child.kill()
                raise


def _can_fork() -> bool:
    """Only Linux forks safely, and only from a process with no other threads."""
    is_daemon = multiprocessing.current_process().daemon
    return sys.platform == "linux" and not is_daemon and threading.active_count() == 1


_adopted: list[Workshop] = []


def _adopt(workshop: Workshop) -> None:
    # Ctrl-C reaches every process in the terminal. What it means is for the parent to say.
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    _adopted.append(workshop)


def _climb_adopted(stint: Stint) -> Done:
    return climb(_adopted[-1], stint)


_crew: ContextVar[Crew | None] = ContextVar("crew", default=None)


def present_crew() -> Crew:
    return _crew.get() or AllCores()


@contextmanager
def crewed_by(crew: Crew) -> Iterator[None]:
    token = _crew.set(crew)
    try:
        yield
    finally:
        _crew.reset(token)
