"""Which request goes next, and to which of the pool's processes."""

import threading
from collections import deque
from dataclasses import dataclass, field

from django.conf import settings

from planner.errors import BusyError
from planner.pool.tasks import SupersededError, Task, Terms

# Each keeps one of the web server's threads, and pages must still find one free.
MOST_SLOW_WAITING = 20
# Quick work goes before slow work that has not waited this much longer.
HEAD_START_S = 2
# Work goes before other work by this much, for a process that has its asker's scenario cached.
CACHED_HEAD_START_S = 1
REMEMBERED_TASKS = 30


@dataclass(eq=False)
class Slot:
    """The place of one process. `recent` has the terms of the last tasks that it worked on."""

    takes_slow: bool
    task: Task | None = None
    has_process: bool = False
    recent: deque[Terms] = field(default_factory=lambda: deque(maxlen=REMEMBERED_TASKS))

    def can_take(self, task: Task) -> bool:
        return self.task is None and (self.takes_slow or task.terms.is_quick)

    def times_served(self, terms: Terms) -> int:
        alike = (terms.asker, terms.city, terms.is_quick)
        return sum((own.asker, own.city, own.is_quick) == alike for own in self.recent)

    def fitness_for(self, terms: Terms) -> tuple[bool, bool, bool, int]:
        knows_city = any(own.city == terms.city for own in self.recent)
        return self.has_process, knows_city, not self.takes_slow, self.times_served(terms)


class Queue:
    """Web threads wait in `answer`. Each slot's attendant calls `take`, `settle` and `free`."""

    def __init__(self, slow_slots: int) -> None:
        self.slots = [Slot(takes_slow=number < slow_slots) for number in range(slow_slots + 1)]
        self.is_closed = False
        self._waiting: list[Task] = []
        self._shared: dict[bytes, Task] = {}
        self._latest: dict[tuple[int | None, str], object] = {}
        self._changed = threading.Condition()

    def answer(self, asked: Task) -> bytes:
        page, ticket = (asked.terms.asker, asked.terms.page), object()

        def is_superseded() -> bool:
            return bool(asked.terms.page) and self._latest.get(page) is not ticket

        with self._changed:
            task = self._join(asked, replaces=page in self._latest)
            if asked.terms.page:
                self._latest[page] = ticket
            self._assign()
            try:
                self._changed.wait_for(
                    lambda: task.has_begun or is_superseded() or self.is_closed,
                    settings.PREVIEW_SECONDS,
                )
                if task.has_begun:
                    self._changed.wait_for(lambda: task.outcome is not None or is_superseded())
                if task.outcome is None:
                    raise SupersededError if is_superseded() else BusyError
            finally:
                if not is_superseded():
                    self._latest.pop(page, None)
                self._leave(task)
        if isinstance(task.outcome, Exception):
            raise task.outcome
        return task.outcome

    def supersede(self, terms: Terms) -> None:
        """End the page's older request, when its newer one needs no work."""
        with self._changed:
            if self._latest.pop((terms.asker, terms.page), None):
                self._changed.notify_all()

    def askers_waiting(self) -> list[int | None]:
        with self._changed:
            return [task.terms.asker for task in self._waiting]

    def take(self, slot: Slot) -> Task | None:
        """Waits for the slot's next task. None once the queue is closed."""
        with self._changed:
            self._changed.wait_for(lambda: slot.task or self.is_closed)
            return slot.task

    def settle(self, task: Task, outcome: bytes | Exception) -> None:
        """The first outcome stands."""
        with self._changed:
            if task.outcome is None:
                task.outcome = outcome
                self._changed.notify_all()

    def free(self, slot: Slot) -> None:
        with self._changed:
            slot.task = None
            self._assign()

    def note_process(self, slot: Slot, *, has_process: bool) -> None:
        with self._changed:
            slot.has_process = has_process
            if not has_process:
                slot.recent.clear()

    def close(self) -> None:
        with self._changed:
            self.is_closed = True
            self._changed.notify_all()

    def _join(self, asked: Task, *, replaces: bool) -> Task:
        """The same work that somebody else waits for, or else the asked task."""
        task = self._shared.get(asked.key, asked) if asked.key else asked
        if task is asked:
            slow = sum(not other.terms.is_quick for other in self._waiting)
            if slow >= MOST_SLOW_WAITING and not (task.terms.is_quick or replaces):
                raise BusyError
            self._waiting.append(task)
            if task.key:
                self._shared[task.key] = task
        task.waiters += 1
        return task

    def _leave(self, task: Task) -> None:
        """If the task has begun, its attendant sees that nobody waits, and stops it."""
        task.waiters -= 1
        if task.waiters:
            return
        if task.key:
            del self._shared[task.key]
        if not task.has_begun:
            self._waiting.remove(task)

    def _assign(self) -> None:
        while not self.is_closed and (task := self._next()):
            slot = self._best_slot(task)
            self._waiting.remove(task)
            slot.task, task.has_begun = task, True
            slot.recent.append(task.terms)
        self._changed.notify_all()

    def _next(self) -> Task | None:
        """Whoever has least in hand goes first, so that nobody's burst holds up the others."""
        askers = [slot.task.terms.asker for slot in self.slots if slot.task]

        def place(task: Task) -> tuple[int, float]:
            head_start_s = HEAD_START_S if task.terms.is_quick else 0
            if self._best_slot(task).times_served(task.terms):
                head_start_s += CACHED_HEAD_START_S
            return askers.count(task.terms.asker), task.asked_at - head_start_s

        ready = [task for task in self._waiting if any(own.can_take(task) for own in self.slots)]
        return min(ready, key=place, default=None)

    def _best_slot(self, task: Task) -> Slot:
        free = [slot for slot in self.slots if slot.can_take(task)]
        return max(free, key=lambda slot: slot.fitness_for(task.terms))
