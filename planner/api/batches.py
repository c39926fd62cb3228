"""Sweeps and studies."""

from django.http import HttpResponseBase
from drf_spectacular.utils import OpenApiParameter, extend_schema
from rest_framework import serializers
from rest_framework.decorators import action
from rest_framework.exceptions import NotFound
from rest_framework.request import Request
from rest_framework.response import Response

from optimizer.grid.paper_study import DEFAULT_SOLVERS
from optimizer.scenario.sections import SOLVERS
from planner import access
from planner.access import Level
from planner.api.base import FILE, FILE_NAME, OBJECT, Number, WorkResource, WorkSerializer, download
from planner.errors import ConflictError
from planner.jobs import queue
from planner.models import Scenario, Study, Sweep
from planner.services import batches, studies, sweeps
from reports.study.files import FILES, study_file
from reports.study.table import savings_table


class SweepSerializer(WorkSerializer):
    class Meta:
        model = Sweep
        fields = [*WorkSerializer.FIELDS, "setting"]


class NewSweepSerializer(serializers.Serializer):
    scenario = serializers.IntegerField()
    setting = serializers.ChoiceField(list(sweeps.sweepable()))
    first = Number(min_value=-1e15, max_value=1e15)
    last = Number(min_value=-1e15, max_value=1e15)
    points = serializers.IntegerField(min_value=2, max_value=sweeps.MAX_POINTS, default=9)


class StudySerializer(WorkSerializer):
    solvers = serializers.ListField(
        child=serializers.ChoiceField(SOLVERS), min_length=1, default=list(DEFAULT_SOLVERS)
    )

    class Meta:
        model = Study
        fields = [*WorkSerializer.FIELDS, "solvers"]
        read_only_fields = ["owner", "name"]


class Batch(WorkResource):
    @extend_schema(responses=OBJECT)
    @action(["get"], detail=True)
    def state(self, request: Request, pk: str) -> Response:
        return Response(batches.state(batches.jobs_of(self.work())))

    @extend_schema(request=None, responses=OBJECT)
    @action(["post"], detail=True)
    def cancel(self, request: Request, pk: str) -> Response:
        queue.cancel(batches.jobs_of(self.work(Level.EDIT)))
        return self.state(request, pk)

    def destroy(self, request: Request, pk: str) -> Response:
        batches.delete(self.user, self.work(Level.OWN))
        return Response(status=204)


class Sweeps(Batch):
    model = Sweep
    serializer_class = SweepSerializer

    @extend_schema(request=NewSweepSerializer, responses={202: SweepSerializer})
    def create(self, request: Request) -> Response:
        given = self.valid(NewSweepSerializer)
        scenario = access.get(self.user, Scenario, given["scenario"])
        range_ = (given[key] for key in ("setting", "first", "last", "points"))
        return Response(SweepSerializer(sweeps.start(self.user, scenario, *range_)).data, 202)

    @extend_schema(responses=OBJECT)
    @action(["get"], detail=True)
    def result(self, request: Request, pk: str) -> Response:
        """Each point is a run, with its value of the swept input and its headline figures."""
        sweep = self.work()
        return Response({"points": sweeps.points(sweep), "today": sweeps.today(sweep)})


class Studies(Batch):
    model = Study
    serializer_class = StudySerializer

    @extend_schema(responses={202: StudySerializer})
    def create(self, request: Request) -> Response:
        made = studies.start(self.user, self.valid(StudySerializer)["solvers"])
        return Response(StudySerializer(made).data, 202)

    @extend_schema(responses=OBJECT)
    @action(["get"], detail=True)
    def result(self, request: Request, pk: str) -> Response:
        """The rows so far, as `gridwright study --json` prints them."""
        rows = studies.rows(self.work())
        return Response({"rows": rows, "table": savings_table(rows)})

    @extend_schema(
        responses=FILE, parameters=[OpenApiParameter("name", str, "path", enum=[*FILES])]
    )
    @action(["get"], detail=True, url_path=f"files/{FILE_NAME}")
    def file(self, request: Request, pk: str, name: str) -> HttpResponseBase:
        if name not in FILES:
            raise NotFound(f"The files are {', '.join(FILES)}.")
        if not (rows := studies.rows(self.work())):
            raise ConflictError("This study has no results yet.")
        return download(name, FILES[name], [study_file(name, rows)])
