"""A piece of work for the pool, and the terms on which it is done."""

import time
from dataclasses import dataclass, field

from django.conf import settings

from demand.errors import InputError


class SupersededError(Exception):
    """The same page has asked for something newer, so nobody waits for this."""


@dataclass(frozen=True)
class Terms:
    # The user's id. All who have no account share one turn.
    asker: int | None = None
    # The id of the city. Its work goes to a process that has its data loaded, if one is free.
    city: int | None = None
    # Quick work goes first, and one process is kept for it.
    is_quick: bool = False
    # Ends the sentence that refuses it at the time limit. Without it there is no limit.
    too_long_to: str = ""
    # A later request from this asker with the same text ends this one.
    page: str = ""
    # All that the answer depends on, besides the work's arguments. With it, the answer is shared.
    state: object = None

    def too_long(self) -> InputError:
        return InputError(
            f"This takes over {settings.PREVIEW_SECONDS:g} seconds, which is too long to "
            f"{self.too_long_to}"
        )


@dataclass(eq=False)
class Task:
    """The work and its answer are pickled. Tasks with the same `key` have the same answer."""

    work: bytes
    terms: Terms
    key: bytes | None = None
    asked_at: float = field(default_factory=time.monotonic)
    waiters: int = 0
    has_begun: bool = False
    outcome: bytes | Exception | None = None
