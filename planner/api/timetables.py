"""A run's timetable, for members and for a link's holder."""

from functools import partial

from drf_spectacular.utils import OpenApiParameter, extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from planner import access, throttle
from planner.api import pooled
from planner.api.base import OBJECT, Resource
from planner.models import Run
from planner.services import drawing, terms
from transit.periods import KINDS_OF_DAY


class PartSerializer(serializers.Serializer):
    day = serializers.ChoiceField(
        list(KINDS_OF_DAY), default=None, help_text="Left out: the first that has trips."
    )
    route = serializers.CharField(
        default=None, trim_whitespace=False, help_text="Its id. Left out: the first by name."
    )


def _timetable(request: Request, run: Run) -> Response:
    part = PartSerializer(data=request.query_params)
    part.is_valid(raise_exception=True)
    work = partial(drawing.timetable_of, run, **part.validated_data)
    return pooled.answer(work, terms.to_show(request.user, run))


class RunTimetable(Resource):
    @extend_schema(responses=OBJECT, parameters=[PartSerializer])
    def retrieve(self, request: Request, pk: int) -> Response:
        """One kind of day: a route's times, every block, and the buses that are out."""
        return _timetable(request, access.get(self.user, Run, pk))


class LinkTimetable(Resource):
    authentication_classes = []
    permission_classes = []

    @extend_schema(
        responses=OBJECT, parameters=[OpenApiParameter("token", str, "path"), PartSerializer]
    )
    def retrieve(self, request: Request, token: str) -> Response:
        """The same for a link to a run. It needs no account."""
        throttle.count_address("link", request)
        return _timetable(request, access.linked_run(token))
