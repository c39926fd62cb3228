from django.contrib.auth.decorators import login_not_required
from django.db import Error
from django.http import HttpRequest, JsonResponse

from planner.models import Worker


@login_not_required
def healthz(request: HttpRequest) -> JsonResponse:
    """200 once the database and a worker answer."""
    try:
        state = {"database": True, "worker": Worker.alive().exists()}
    except Error:
        state = {"database": False, "worker": False}
    return JsonResponse(state, status=200 if all(state.values()) else 503)
