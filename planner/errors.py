"""Refusals that pages and the API both turn into a status and a message."""


class ConflictError(Exception):
    """The request is sound, but the records are not in a state that allows it."""


class TooManyError(Exception):
    """A rate limit, or the cap on waiting jobs."""

    retry_after_s = 60


class BusyError(TooManyError):
    """The server has more heavy requests than it can begin soon."""

    retry_after_s = 5

    def __init__(self) -> None:
        super().__init__(
            "The server is busy with other people's work. Nothing is wrong with yours, and "
            "nothing was changed. Try again in a moment."
        )


class DiskFullError(Exception):
    def __init__(self) -> None:
        super().__init__(
            "The server's disk is full, so this could not be stored. All that was saved before "
            "is safe. Ask your admin to make room, then try again."
        )
