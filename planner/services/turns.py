"""Heavy work in the web server takes one of a few turns, and ends at a time limit."""

import itertools
import threading
import time
from collections.abc import Iterable, Iterator
from contextlib import AbstractContextManager, contextmanager, nullcontext
from contextvars import ContextVar

from django.conf import settings

from demand.errors import InputError
from optimizer.interruption import watched_by
from planner.errors import TooManyError
from planner.models import Run

AT_ONCE = 3
# Reading and drawing a result takes about a second for this many.
MANY_STOPS = 20_000

_turns = threading.BoundedSemaphore(AT_ONCE)
_has_turn = ContextVar("has_turn", default=False)
_tickets = itertools.count()
_latest_ticket: dict[tuple[int, str], int] = {}


class SupersededError(Exception):
    """The same page has asked for a newer preview, so nobody waits for this one."""


@contextmanager
def limited(too_long_to: str, page: tuple[int, str] | None = None) -> Iterator[None]:
    """Ends at a `check_in` past the time limit, or when the same `page` has asked for more.

    `too_long_to` ends the refusal's sentence, and says what to do instead.
    """
    deadline, ticket = time.monotonic() + settings.PREVIEW_SECONDS, next(_tickets)
    if page:
        _latest_ticket[page] = ticket

    def watch() -> None:
        if page and _latest_ticket.get(page) != ticket:
            raise SupersededError
        if time.monotonic() > deadline:
            raise InputError(
                f"This takes over {settings.PREVIEW_SECONDS:g} seconds, which is too long to "
                f"{too_long_to}"
            )

    try:
        with _turn(), watched_by(watch):
            watch()
            yield
    finally:
        if page and _latest_ticket.get(page) == ticket:
            _latest_ticket.pop(page, None)


def to_show(runs: Iterable[Run]) -> AbstractContextManager[None]:
    """Only very large results need a turn, so that no ordinary page waits behind the previews."""
    return _turn() if is_large(runs) else nullcontext()


def is_large(runs: Iterable[Run]) -> bool:
    return sum(map(_stops_in, runs)) > MANY_STOPS


def _stops_in(run: Run) -> int:
    """Over all the networks that its result holds."""
    result = run.result or {}
    periods = result.get("periods") or []
    networks = [result.get("built"), *periods, *(own.get("today") for own in (result, *periods))]
    return sum(len(network.get("stops", ())) for network in networks if network)


@contextmanager
def _turn() -> Iterator[None]:
    """A thread that has one goes on with it. Waiting for a second, three could block each other."""
    if _has_turn.get():
        yield
        return
    if not _turns.acquire(timeout=settings.PREVIEW_SECONDS):
        raise TooManyError("The server is busy with other previews. Try again in a moment.")
    token = _has_turn.set(True)
    try:
        yield
    finally:
        _has_turn.reset(token)
        _turns.release()
