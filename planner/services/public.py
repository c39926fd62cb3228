"""A finished run, ready for residents' questions. Nothing that they ask is kept."""

import datetime
from functools import lru_cache

from django.http import HttpRequest

from optimizer.scenario import parse_scenario
from planner import access, throttle
from planner.errors import ConflictError
from planner.models import Run
from planner.services import city_data, drawing
from reports.public.plan import PublicPlan


def linked_run(request: HttpRequest, token: str) -> Run:
    """The request counts against its address."""
    throttle.count_address("question", request)
    return access.linked_run(token)


def plan_of(run: Run) -> PublicPlan:
    if not run.is_finished:
        raise ConflictError(f"This run has no result: it is {run.status}.")
    return _plan(run.pk, run.finished_at)


# The time is part of the key because a restored backup can reuse an id.
@lru_cache(maxsize=4)
def _plan(run_id: int, finished_at: datetime.datetime | None) -> PublicPlan:
    run = Run.objects.get(pk=run_id)
    city = city_data.load(run.city_data_versions)
    return PublicPlan.of(drawing.result_of(run), parse_scenario(run.inputs), city)
