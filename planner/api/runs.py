"""Runs: start, follow, read, export and discuss them."""

from functools import partial

from django.db.models import QuerySet
from django.http import HttpResponseBase
from django.shortcuts import get_object_or_404
from drf_spectacular.utils import OpenApiParameter, extend_schema, extend_schema_field
from rest_framework import serializers
from rest_framework.decorators import action
from rest_framework.exceptions import NotFound
from rest_framework.request import Request
from rest_framework.response import Response

from optimizer.scenario.lines import MOST_TICKED
from planner import access, pool
from planner.access import Level
from planner.api import pooled
from planner.api.base import (
    FILE,
    FILE_NAME,
    OBJECT,
    Id,
    JobState,
    WorkSerializer,
    download,
)
from planner.api.comments import Commented
from planner.api.comparisons import ComparisonSerializer
from planner.api.scenarios import ScenarioSerializer
from planner.errors import ConflictError
from planner.filters import RunFilter
from planner.jobs import queue
from planner.models import LiveSearch, Run, Scenario
from planner.services import (
    actions,
    cities,
    comparisons,
    drawing,
    equity,
    exports,
    runs,
    scenarios,
    searches,
    terms,
)
from reports.exports import ALL_EXPORTS

PERIOD = OpenApiParameter("period", int, description="Counted from 0. Left out: the busiest.")


class RunSerializer(WorkSerializer):
    city = serializers.IntegerField(source="dataset.city_id", read_only=True)
    starred = serializers.BooleanField(read_only=True)

    class Meta:
        model = Run
        fields = [
            *WorkSerializer.FIELDS, "scenario", "city", "dataset", "version", "sweep", "solver",
            "city_data_versions", "method", "problems",
            "status", "outcome", "message", "started_at", "finished_at", "duration_s", "summary",
            "scenario_changed", "demand_replaced", "starred",
        ]  # fmt: skip
        read_only_fields = [name for name in fields if name != "name"]


class RunDetailSerializer(RunSerializer):
    result = serializers.SerializerMethodField()

    @extend_schema_field({"type": "object", "nullable": True})
    def get_result(self, run: Run) -> object:
        if not run.is_finished:
            return None
        bare = Run.objects.defer(*Run.HEAVY).get(pk=run.pk)
        how = terms.to_show(self.context.get("user"), bare)
        return pooled.as_json(partial(drawing.document_of, bare), how)

    class Meta(RunSerializer.Meta):
        fields = [*RunSerializer.Meta.fields, "inputs", "result"]
        read_only_fields = [name for name in fields if name != "name"]


class NewRunSerializer(serializers.Serializer):
    scenario = serializers.IntegerField()


class RedesignSerializer(serializers.Serializer):
    dataset = Id(queryset=cities.datasets())
    todays_week = serializers.BooleanField(
        default=False, help_text="Plan all the hours that buses run today, and not just the peak."
    )


class LiveSearchSerializer(serializers.ModelSerializer):
    class Meta:
        model = LiveSearch
        fields = ["curve", "todays_min", "lines", "stop_requested"]


class PairSerializer(serializers.Serializer):
    kind = serializers.ChoiceField(comparisons.PAIR_KINDS)


class TickedSerializer(serializers.Serializer):
    numbers = serializers.ListField(
        child=serializers.IntegerField(),
        max_length=MOST_TICKED,
        default=list,
        help_text="Places in the result's `actions.ranked`, counted from 1.",
    )


class Runs(Commented):
    model = Run
    serializer_class = RunSerializer
    filterset_class = RunFilter

    def visible(self) -> QuerySet[Run]:
        return runs.listed(self.user)

    def shown(self, run: Run, status: int = 200) -> Response:
        return Response(RunSerializer(self.visible().get(pk=run.pk)).data, status)

    @extend_schema(responses=RunDetailSerializer)
    def retrieve(self, request: Request, pk: str) -> Response:
        """With the frozen inputs, and the result as `gridwright solve --json` prints it."""
        run = get_object_or_404(self.visible(), pk=pk)
        return Response(RunDetailSerializer(run, context={"user": self.user}).data)

    @extend_schema(request=NewRunSerializer, responses={202: RunSerializer})
    def create(self, request: Request) -> Response:
        scenario = access.get(self.user, Scenario, self.valid(NewRunSerializer)["scenario"])
        return self.shown(runs.start_scenario(self.user, scenario), 202)

    def partial_update(self, request: Request, pk: str) -> Response:
        """Only the name can change."""
        run = self.get_object()
        Run.objects.filter(pk=pk).update(**self.valid(RunSerializer, partial=True))
        return self.shown(run)

    @extend_schema(responses=JobState)
    @action(["get"], detail=True)
    def state(self, request: Request, pk: str) -> Response:
        return Response(JobState(get_object_or_404(self.visible(), pk=pk)).data)

    @extend_schema(responses=OBJECT, parameters=[PERIOD])
    @action(["get"], detail=True)
    def map(self, request: Request, pk: str) -> Response:
        """The result, with the layers and figures that its page draws."""
        run = self.work()
        work = partial(drawing.of_run, run, period=request.query_params.get("period"))
        return pooled.answer(work, terms.to_show(self.user, run))

    @extend_schema(
        responses=FILE, parameters=[OpenApiParameter("name", str, "path", enum=[*ALL_EXPORTS])]
    )
    @action(["get"], detail=True, url_path=f"exports/{FILE_NAME}")
    def export(self, request: Request, pk: str, name: str) -> HttpResponseBase:
        run = self.work()
        if name not in ALL_EXPORTS:
            raise NotFound(f"The exports are {', '.join(ALL_EXPORTS)}.")
        content = pool.call(partial(exports.of_run, run, name), terms.to_export(self.user, run))
        return download(f"run-{pk}-{name}", ALL_EXPORTS[name].content_type, [content])

    @extend_schema(request=None)
    @action(["post"], detail=True)
    def cancel(self, request: Request, pk: str) -> Response:
        run = self.work(Level.EDIT)
        if not queue.cancel(Run.objects.filter(pk=pk)):
            raise ConflictError("This run has already ended.")
        return self.shown(run)

    @extend_schema(request=RedesignSerializer, responses={202: RunSerializer})
    @action(["post"], detail=False)
    def redesign(self, request: Request) -> Response:
        """Search for a better network with today's buses, in a new scenario of usual inputs."""
        access.require_planner(self.user)
        return self.shown(searches.start(self.user, **self.valid(RedesignSerializer)), 202)

    @extend_schema(responses=LiveSearchSerializer)
    @action(["get"], detail=True)
    def search(self, request: Request, pk: str) -> Response:
        """While a redesign or a laying runs: its curve, and its best network so far."""
        return Response(LiveSearchSerializer(searches.live(self.work())).data)

    @extend_schema(request=None, responses={202: RunSerializer})
    @action(["post"], detail=True)
    def stop(self, request: Request, pk: str) -> Response:
        """End a redesign's search or a laying at once, and keep the best plan so far."""
        run = self.work(Level.EDIT)
        searches.stop(run)
        return self.shown(run, 202)

    @extend_schema(request=None, responses={202: RunSerializer})
    @action(["post"], detail=True)
    def rerun(self, request: Request, pk: str) -> Response:
        """A new run with the same frozen inputs and demand."""
        return self.shown(runs.start(self.user, [runs.variant(self.work())])[0], 202)

    @extend_schema(request=None, responses={204: None})
    @action(["post", "delete"], detail=True)
    def star(self, request: Request, pk: str) -> Response:
        stars = self.work().starred_by
        (stars.add if request.method == "POST" else stars.remove)(self.user)
        return Response(status=204)

    @extend_schema(request=None, responses={201: ScenarioSerializer})
    @action(["post"], detail=True, url_path="as-scenario")
    def as_scenario(self, request: Request, pk: str) -> Response:
        return Response(ScenarioSerializer(scenarios.from_run(self.user, self.work())).data, 201)

    @extend_schema(request=PairSerializer, responses={202: ComparisonSerializer})
    @action(["post"], detail=True)
    def pair(self, request: Request, pk: str) -> Response:
        """Start the other grid, the baselines or three concepts, and save their comparison."""
        made = comparisons.make_pair(self.user, self.work(), self.valid(PairSerializer)["kind"])
        return Response(ComparisonSerializer(made).data, 202)

    @extend_schema(request=TickedSerializer, responses={202: RunSerializer})
    @action(["post"], detail=True)
    def tick(self, request: Request, pk: str) -> Response:
        """A new run of today's service, with some of this run's listed actions made."""
        run = self.work()
        access.require_planner(self.user)
        return self.shown(actions.start(self.user, run, **self.valid(TickedSerializer)), 202)

    @extend_schema(request=None, responses={202: RunSerializer})
    @action(["post"], detail=True, url_path="within-policy")
    def within_policy(self, request: Request, pk: str) -> Response:
        """A new search, for a plan that keeps to the equity policy which this run passes."""
        return self.shown(equity.search_within(self.user, self.work()), 202)
