"""Whatever a read-only link shows."""

import secrets
import threading
import time
from collections.abc import Hashable

from django.contrib.auth.decorators import login_not_required
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.views.decorators.gzip import gzip_page

from frontend.views.comparisons import render_comparison
from frontend.views.runs import render_report, run_context
from planner import access, throttle
from planner.models import Comparison, Run

KEPT_S, MOST_KEPT = 60, 8
# Stands in a kept page for the nonce of its scripts, which is new in each response.
NONCE_MARK = secrets.token_hex(16).encode()

_kept: dict[Hashable, tuple[float, bytes]] = {}
_drawing = threading.Lock()


@login_not_required
@gzip_page
def link(request: HttpRequest, token: str, *, report: bool = False) -> HttpResponse:
    throttle.count_address("link", request)
    work, runs = access.linked_runs(token, without=Run.HEAVY)
    if isinstance(work, Comparison):
        response = render_comparison(request, access.linked_runs(token)[1], work, report)
    elif request.user.is_authenticated or not runs[0].is_finished:
        response = _page(request, runs[0], report)
    else:
        response = _kept_page(request, runs[0], report)
    response["X-Robots-Tag"] = "noindex"
    return response


def _page(request: HttpRequest, run: Run, report: bool) -> HttpResponse:
    run.refresh_from_db(fields=Run.HEAVY)
    if report:
        return render_report(request, run)
    return render(request, "runs/run.html", run_context(run, request.GET.get("period")))


def _kept_page(request: HttpRequest, run: Run, report: bool) -> HttpResponse:
    """Visitors all get the same page, so a room that opens one link has it drawn once."""
    # A report's way back has its query in it.
    query = request.GET.urlencode() if report else request.GET.get("period")
    key = (run.pk, run.finished_at, run.name, run.dataset.city.units, report, query)
    nonce = str(request.csp_nonce).encode()  # type: ignore[attr-defined]
    with _drawing:
        if key not in _kept or time.monotonic() > _kept[key][0] + KEPT_S:
            _kept.pop(key, None)
            content = _page(request, run, report).content.replace(nonce, NONCE_MARK)
            _kept[key] = time.monotonic(), content
            if len(_kept) > MOST_KEPT:
                del _kept[next(iter(_kept))]
        content = _kept[key][1]
    return HttpResponse(content.replace(NONCE_MARK, nonce))
