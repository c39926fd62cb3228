"""Answers to what no view dealt with: a page for a browser, and JSON under the API."""

import sys

from django.core.exceptions import DisallowedHost
from django.http import HttpRequest, HttpResponse, JsonResponse
from django.template.loader import render_to_string
from django.views import defaults

from planner import disk
from planner.api.errors import DISK_FULL, unreadable
from planner.errors import DiskFullError

API = "/api/v1/"
UNKNOWN_HOST = (
    "If Gridwright has a new address, its admin needs to name it in GRIDWRIGHT_PUBLIC_URL or "
    "GRIDWRIGHT_ALLOWED_HOSTS."
)
FAULT = (
    "Try again in a moment. If it goes on, ask your admin to run “gridwright doctor” and read "
    "the log."
)


def bad_request(request: HttpRequest, exception: Exception) -> HttpResponse:
    text = UNKNOWN_HOST if isinstance(exception, DisallowedHost) else unreadable(exception)
    return _answer(request, 400, "This request was not accepted", text)


def not_found(request: HttpRequest, exception: Exception) -> HttpResponse:
    if request.path.startswith(API):
        return JsonResponse({"detail": "The API has nothing at this address."}, status=404)
    return defaults.page_not_found(request, exception)


def server_error(request: HttpRequest) -> HttpResponse:
    if disk.is_cause_of(sys.exception()):
        return _answer(request, DISK_FULL, "No room on the server", str(DiskFullError()))
    return _answer(request, 500, "Something went wrong", FAULT)


def _answer(request: HttpRequest, status: int, title: str, text: str) -> HttpResponse:
    if request.path.startswith(API):
        return JsonResponse({"detail": f"{title}. {text}"}, status=status)
    # Without the request, since the database that knows its user may be what has failed.
    page = render_to_string("fault.html", {"title": title, "text": text})
    return HttpResponse(page, status=status)
