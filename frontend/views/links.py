"""Whatever a read-only link shows."""

from functools import partial

from django.contrib.auth.decorators import login_not_required
from django.http import HttpRequest, HttpResponse, QueryDict
from django.shortcuts import render

from frontend.views.comparisons import render_comparison
from frontend.views.pooled import drawn
from frontend.views.runs import render_report, run_context
from planner import access, throttle
from planner.models import Comparison, Run
from planner.services import terms


@login_not_required
def link(request: HttpRequest, token: str, *, report: bool = False) -> HttpResponse:
    throttle.count_address("link", request)
    work, runs = access.linked_runs(token)
    if isinstance(work, Comparison):
        draw = partial(render_comparison, runs=runs, saved=work, report=report)
        response = drawn(request, draw, terms.to_compare(request.user, runs))
    elif report:
        draw = partial(render_report, run=runs[0])
        response = drawn(request, draw, terms.to_show(request.user, runs[0]))
    else:
        response = _plan_page(request, runs[0])
    response["X-Robots-Tag"] = "noindex"
    return response


def _plan_page(request: HttpRequest, run: Run) -> HttpResponse:
    if not run.is_finished:
        return _render_plan(request, run)
    # Social media add a mark of their own to each reader's address.
    query = QueryDict(mutable=True)
    query.setlist("period", request.GET.getlist("period"))
    return drawn(request, partial(_render_plan, run=run), terms.to_show(request.user, run), query)


def _render_plan(request: HttpRequest, run: Run) -> HttpResponse:
    return render(request, "runs/run.html", run_context(run, request.GET.get("period")))
