"""Rate limits, counted per minute in the web process's memory."""

import time

from django.conf import settings
from django.core.cache import cache
from django.http import HttpRequest

from planner.errors import TooManyError


def count(scope: str, who: object) -> None:
    key = f"{scope}:{who}:{int(time.time() // 60)}"
    cache.add(key, 0, timeout=120)
    if cache.incr(key) > settings.RATES_PER_MINUTE[scope]:
        raise TooManyError("Too many requests. Wait a minute, then try again.")


def count_address(scope: str, request: HttpRequest) -> None:
    count(scope, request.META.get("REMOTE_ADDR"))


def locked_name(request: HttpRequest, credentials: dict[str, str] | None) -> str:
    """Failed sign-ins count against a username however it is capitalised."""
    return ((credentials or request.POST).get("username") or "").casefold()
