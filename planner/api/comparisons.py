"""Comparisons: of any runs on the spot, or saved under a name."""

from functools import partial

from drf_spectacular.utils import OpenApiParameter, extend_schema
from rest_framework import mixins, serializers
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from planner import access
from planner.api import pooled
from planner.api.base import OBJECT, Resource, WorkSerializer
from planner.api.comments import Commented
from planner.models import Comparison, Run
from planner.services import batches, comparisons, terms
from planner.services.comparing import compare


def compared(request: Request, runs: list[Run]) -> Response:
    return pooled.answer(partial(compare, runs), terms.to_compare(request.user, runs))


class ComparisonSerializer(WorkSerializer):
    run_ids = serializers.ListField(child=serializers.IntegerField(), min_length=2, max_length=4)

    class Meta:
        model = Comparison
        fields = [*WorkSerializer.FIELDS, "run_ids"]
        read_only_fields = ["owner"]


class RenameComparisonSerializer(ComparisonSerializer):
    run_ids = serializers.ListField(child=serializers.IntegerField(), read_only=True)


class Comparisons(mixins.UpdateModelMixin, Commented):
    model = Comparison

    def get_serializer_class(self) -> type[ComparisonSerializer]:
        renaming = self.action == "partial_update"
        return RenameComparisonSerializer if renaming else ComparisonSerializer

    def create(self, request: Request) -> Response:
        given = self.valid(ComparisonSerializer)
        made = comparisons.save(self.user, given["name"], given["run_ids"])
        return Response(ComparisonSerializer(made).data, 201)

    @extend_schema(responses=OBJECT)
    @action(["get"], detail=True)
    def result(self, request: Request, pk: str) -> Response:
        return compared(request, comparisons.visible_runs(self.user, self.work()))

    @extend_schema(responses=OBJECT)
    @action(["get"], detail=True)
    def state(self, request: Request, pk: str) -> Response:
        members = access.allowed(self.user, Run).filter(pk__in=self.work().run_ids)
        return Response(batches.state(members))


class Compare(Resource):
    pagination_class = None

    @extend_schema(
        operation_id="compare",
        parameters=[OpenApiParameter("runs", str, required=True, description="Like 3,7.")],
        responses=OBJECT,
    )
    def list(self, request: Request) -> Response:
        ids = comparisons.parse_ids(request.query_params.getlist("runs"))
        return compared(request, comparisons.chosen_runs(self.user, ids))
