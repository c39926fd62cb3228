"""Where one can get to from a point of a run's map, for members and for a link's holder."""

from functools import partial

from drf_spectacular.utils import OpenApiParameter, extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from planner import access, throttle
from planner.api import pooled
from planner.api.base import OBJECT, Number, Resource
from planner.models import Run
from planner.services import reach, terms


class StartSerializer(serializers.Serializer):
    lon = Number(min_value=-180, max_value=180)
    lat = Number(min_value=-90, max_value=90)
    period = serializers.IntegerField(
        min_value=0, default=None, help_text="Its number, from 0. Left out: the busiest."
    )


def _reached(request: Request, run: Run) -> Response:
    start = StartSerializer(data=request.query_params)
    start.is_valid(raise_exception=True)
    work = partial(reach.from_point, run, **start.validated_data)
    return pooled.answer(work, terms.to_answer(request.user, run))


class RunReach(Resource):
    @extend_schema(responses=OBJECT, parameters=[StartSerializer])
    def retrieve(self, request: Request, pk: int) -> Response:
        """Real minutes from a point to each square of the city, in the plan and today."""
        run = access.get(self.user, Run, pk)
        throttle.count("preview", self.user.pk)
        return _reached(request, run)


class LinkReach(Resource):
    authentication_classes = []
    permission_classes = []

    @extend_schema(
        responses=OBJECT, parameters=[OpenApiParameter("token", str, "path"), StartSerializer]
    )
    def retrieve(self, request: Request, token: str) -> Response:
        """The same for a link to a run. It needs no account."""
        throttle.count_address("link", request)
        return _reached(request, access.linked_run(token))
