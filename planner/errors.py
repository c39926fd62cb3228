"""Refusals that pages and the API both turn into a status and a message."""


class ConflictError(Exception):
    """The request is sound, but the records are not in a state that allows it."""


class TooManyError(Exception):
    """A rate limit, or the cap on waiting jobs."""
