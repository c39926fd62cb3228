"""Let whoever waits for a plan end it early. Long loops call `check_in` between their steps.

A watcher ends the work with nothing to show. A planner's Stop asks for the best plan so far, so a
step that only improves or explains a plan runs `unless_stopped`, or asks `is_stopped`.
"""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar

_watcher: ContextVar[Callable[[], None] | None] = ContextVar("watcher", default=None)
_stop: ContextVar[Callable[[], bool] | None] = ContextVar("stop", default=None)


class StoppedError(Exception):
    """Stop was asked for in a step that the plan can do without."""


@contextmanager
def watched_by(watcher: Callable[[], None]) -> Iterator[None]:
    """The watcher ends the work by raising."""
    token = _watcher.set(watcher)
    try:
        yield
    finally:
        _watcher.reset(token)


def check_in() -> None:
    if watcher := _watcher.get():
        watcher()


@contextmanager
def stopped_by(wants_to_stop: Callable[[], bool]) -> Iterator[None]:
    """It is asked often, and must go on saying yes once it has."""
    token = _stop.set(wants_to_stop)
    try:
        yield
    finally:
        _stop.reset(token)


def is_stopped() -> bool:
    wants_to_stop = _stop.get()
    return bool(wants_to_stop and wants_to_stop())


@contextmanager
def unless_stopped() -> Iterator[None]:
    """Leaves its block at the first `check_in` after Stop."""
    outer = _watcher.get()

    def watch() -> None:
        if outer:
            outer()
        if is_stopped():
            raise StoppedError

    try:
        with watched_by(watch):
            yield
    except StoppedError:
        return
