"""Pages of results are drawn in the pool, from a copy of the request."""

import secrets
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any

from django.contrib.auth.models import AnonymousUser
from django.http import HttpRequest, HttpResponse, QueryDict
from django.middleware.csrf import get_token

from planner import pool
from planner.models import User

# Stands in a drawn page for the nonce of its scripts, which is new in each response.
NONCE_MARK = secrets.token_hex(16)


def drawn(
    request: HttpRequest,
    draw: Callable[[Any], HttpResponse],
    terms: pool.Terms,
    query: QueryDict | None = None,
) -> HttpResponse:
    """Visitors all get the same page, so a room that opens one link has it drawn once.

    `query` takes the place of the request's, where only part of that matters to the page.
    """
    copy: Any = HttpRequest()
    copy.path, copy.GET = request.path, request.GET if query is None else query
    copy.user, copy.csp_nonce = AnonymousUser(), NONCE_MARK
    if request.user.is_authenticated:
        get_token(request)
        copy.user = User.objects.get(pk=request.user.pk)
        copy.META = {"CSRF_COOKIE": request.META["CSRF_COOKIE"], "HTTP_HOST": request.get_host()}
        terms = replace(terms, state=None)
    response = pool.call(partial(draw, copy), terms)
    nonce = str(request.csp_nonce)  # type: ignore[attr-defined]
    response.content = response.content.replace(NONCE_MARK.encode(), nonce.encode())
    return response
