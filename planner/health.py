from django.contrib.auth.decorators import login_not_required
from django.db import Error
from django.http import HttpRequest, JsonResponse

from planner import disk
from planner.models import Worker


@login_not_required
def healthz(request: HttpRequest) -> JsonResponse:
    """200 once the database and a worker answer, and while the disk has room."""
    try:
        state = {"database": True, "worker": Worker.alive().exists()}
    except Error:
        state = {"database": False, "worker": False}
    state["disk"] = disk.has_room()
    return JsonResponse(state, status=200 if all(state.values()) else 503)
