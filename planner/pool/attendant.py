"""A thread of the web server that keeps one of the pool's processes, and holds it to its limits."""

import logging
import threading
import time
from typing import Any

from django.conf import settings

from demand.errors import InputError
from planner.errors import BusyError
from planner.pool.child import Child
from planner.pool.messages import Said, unpacked
from planner.pool.queue import Queue, Slot
from planner.pool.tasks import SupersededError, Task

TICK_S = 0.02
# Work that is told to stop at its time limit has this long to reach a `check_in`.
GRACE_S = 2
# Between tasks a process keeps at most this share of its memory, so that the next has room.
KEPT_SHARE_OF_MEMORY = 0.5

log = logging.getLogger(__name__)


class Attendant(threading.Thread):
    def __init__(self, queue: Queue, slot: Slot, *, starts_at_once: bool) -> None:
        super().__init__(daemon=True)
        self._queue, self._slot = queue, slot
        self._child: Child | None = None
        self._is_child_ready = False
        if starts_at_once:
            self._start_child()

    def run(self) -> None:
        while task := self._queue.take(self._slot):
            try:
                self._perform(task)
            except Exception as error:
                self._queue.settle(task, error)
                self._end_child()
            self._queue.free(self._slot)
        self._end_child()

    def _perform(self, task: Task) -> None:
        """Whatever this raises ends the process, and is the task's outcome if it has none yet."""
        if self._child and not self._child.is_alive:
            self._end_child()
        child = self._child or self._start_child()
        while not self._is_child_ready:
            self._is_child_ready = self._hear(child)[0] is Said.READY
        child.send(task.work)
        self._await_outcome(child, task)
        if child.memory_mb > KEPT_SHARE_OF_MEMORY * settings.PREVIEW_MEMORY_MB:
            log.info("A process for previews holds %.0f MB, and is replaced", child.memory_mb)
            self._end_child()
            self._start_child()

    def _await_outcome(self, child: Child, task: Task) -> None:
        """Its time counts from now, and not while code is compiled, as after an upgrade."""
        worked_s, is_compiling, is_stopped = 0.0, False, False
        while True:
            began = time.monotonic()
            said, content = self._hear(child)
            if not is_compiling:
                worked_s += time.monotonic() - began
            if said in (Said.ANSWER, Said.ERROR):
                self._queue.settle(task, content if said is Said.ANSWER else unpacked(content))
                return
            if said is Said.COMPILING:
                is_compiling = content
            self._hold_to_limits(child, task, worked_s)
            if not task.waiters:
                self._queue.settle(task, SupersededError())
            if task.outcome is not None and not is_stopped:
                child.send(None)
                is_stopped = True

    def _hear(self, child: Child) -> tuple[Said | None, Any]:
        if self._queue.is_closed:
            raise BusyError
        said, content = child.hear(TICK_S)
        if said is Said.ENDED:
            raise RuntimeError("A process for previews ended in the middle of its work.")
        return said, content

    def _hold_to_limits(self, child: Child, task: Task, worked_s: float) -> None:
        if child.memory_mb > settings.PREVIEW_MEMORY_MB:
            raise InputError(
                f"This needs over {settings.PREVIEW_MEMORY_MB:,} MB of memory, which is the most "
                "that the server gives one request. Your admin can raise that limit."
            )
        if task.terms.too_long_to and worked_s > settings.PREVIEW_SECONDS:
            if worked_s > settings.PREVIEW_SECONDS + GRACE_S:
                raise task.terms.too_long()
            self._queue.settle(task, task.terms.too_long())

    def _start_child(self) -> Child:
        self._child, self._is_child_ready = Child(), False
        self._queue.note_process(self._slot, has_process=True)
        return self._child

    def _end_child(self) -> None:
        if self._child:
            self._child.kill()
            self._child = None
            self._queue.note_process(self._slot, has_process=False)
