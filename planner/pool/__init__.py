"""Heavy requests are worked on in a few long-lived processes, and not in the web server's own."""

import hashlib
import pickle
import threading
import time
from collections.abc import Callable
from typing import TypeVar

from cachetools import TTLCache
from django.conf import settings

from demand.errors import InputError
from demand.limits import MEGABYTE
from optimizer.interruption import watched_by
from planner.pool.attendant import Attendant
from planner.pool.queue import Queue
from planner.pool.tasks import SupersededError, Task, Terms

__all__ = ["SupersededError", "Terms", "call", "forget", "start", "stop", "waiting"]

T = TypeVar("T")
MOST_KEPT_BYTES = 64 * MEGABYTE
KEPT_S = 300

_kept: TTLCache[bytes, bytes] = TTLCache(MOST_KEPT_BYTES, KEPT_S, getsizeof=len)
_keeping = threading.Lock()
_queue: Queue | None = None
_attendants: list[Attendant] = []


def start() -> None:
    """One process starts now. The others start when they are first needed."""
    global _queue
    _queue = Queue(settings.PREVIEW_SLOTS)
    _attendants[:] = [
        Attendant(_queue, slot, starts_at_once=slot is _queue.slots[0]) for slot in _queue.slots
    ]
    for attendant in _attendants:
        attendant.start()


def stop() -> None:
    global _queue
    if _queue:
        _queue.close()
    for attendant in _attendants:
        attendant.join()
    _queue = None


def call(work: Callable[[], T], terms: Terms) -> T:
    """`work` and its answer must pickle. Permissions and rates are the caller's to check first.

    Only the web server has a pool. Any other process, and the pool's own, does the work itself.
    """
    if _queue is None and terms.state is None:
        return _here(work, terms)
    task = _task_of(work, terms)
    with _keeping:
        answer = _kept.get(task.key) if task.key else None
    if answer is None:
        answer = _queue.answer(task) if _queue else pickle.dumps(_here(work, terms))
        if task.key and len(answer) <= MOST_KEPT_BYTES // 4:
            with _keeping:
                _kept[task.key] = answer
    elif _queue:
        _queue.supersede(terms)
    # Each caller gets a copy of its own.
    return pickle.loads(answer)


def waiting() -> list[int | None]:
    """The asker of each request that waits for a process."""
    return _queue.askers_waiting() if _queue else []


def forget() -> None:
    with _keeping:
        _kept.clear()


def _task_of(work: Callable[[], object], terms: Terms) -> Task:
    try:
        pickled = pickle.dumps(work)
    except RecursionError:
        raise InputError("The JSON is nested too deeply.") from None
    if terms.state is None:
        return Task(pickled, terms)
    return Task(pickled, terms, hashlib.sha256(pickled + repr(terms.state).encode()).digest())


def _here(work: Callable[[], T], terms: Terms) -> T:
    if not terms.too_long_to:
        return work()
    deadline = time.monotonic() + settings.PREVIEW_SECONDS

    def watch() -> None:
        if time.monotonic() > deadline:
            raise terms.too_long()

    with watched_by(watch):
        watch()
        return work()
