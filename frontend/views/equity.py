"""A run's service equity analysis, as a page that prints as a report."""

from functools import partial
from typing import Any

from django.contrib.auth.decorators import login_not_required
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render

from frontend.views.base import SignedIn
from frontend.views.pooled import drawn
from planner import access, throttle
from planner.errors import ConflictError
from planner.models import Run
from planner.services import city_data, drawing, terms
from reports import equity as words
from reports.equity_maps import equity_maps


def _render(request: HttpRequest, run: Run, **more: Any) -> HttpResponse:
    result, units = drawing.result_of(run), run.dataset.city.units
    if (equity := result.equity) is None:
        raise ConflictError(
            "This run has no equity analysis. That needs a plan with a feed, and a minority or "
            "low-income group among the city's people."
        )
    context = {
        "run": run,
        "page": "equity",
        "has_today": True,
        "has_equity": True,
        "equity": equity,
        "findings": words.findings(equity),
        "no_finding": words.NO_FINDING,
        "may_search": words.calls_for_a_search(equity),
        "policy": words.policy_rows(equity),
        "groups": [
            {"test": words.TESTS[group.kind], "rows": words.group_rows(group), **dict(group)}
            for group in equity.groups
        ],
        "routes": words.route_rows(equity),
        "maps": equity_maps(equity, city_data.load(run.city_data_versions).streets, units),
        "method": words.method(result, units),
        "city_data": city_data.used_by(run),
    }
    response = render(request, "public/equity.html", context | more)
    response["X-Robots-Tag"] = "noindex"
    return response


def of_run(request: SignedIn, pk: int) -> HttpResponse:
    run = access.get(request.user, Run, pk)
    return drawn(request, partial(_render, run=run, member=True), terms.to_show(request.user, run))


@login_not_required
def of_link(request: HttpRequest, token: str) -> HttpResponse:
    throttle.count_address("link", request)
    run = access.linked_run(token)
    return drawn(request, partial(_render, run=run), terms.to_show(request.user, run))
