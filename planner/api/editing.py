"""Editing a network by hand. Nothing is stored until its `inputs` are saved as a scenario."""

from typing import Any

from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from optimizer.lines.edited.edits import ACTIONS
from planner import access
from planner.api.base import OBJECT, Id, Number, Resource
from planner.api.scenarios import InputsField, UnsavedSerializer
from planner.services import cities, editing


class OpeningSerializer(serializers.Serializer):
    run = serializers.IntegerField(required=False, min_value=1, max_value=10**18)
    dataset = Id(queryset=cities.datasets(), required=False)
    inputs = InputsField(required=False)

    def validate(self, attrs: dict[str, Any]) -> dict[str, Any]:
        if set(attrs) not in ({"run"}, {"dataset"}, {"dataset", "inputs"}):
            raise serializers.ValidationError({"run": "Send a run, or else a dataset and inputs."})
        return attrs


class ChangeSerializer(UnsavedSerializer):
    edit = serializers.DictField(help_text=f"Its `action` is {ACTIONS}. See docs/editing.md.")


class FiguresSerializer(UnsavedSerializer):
    start = serializers.DictField(
        child=Number(), default=dict, help_text="An earlier answer's `values`, to compare with."
    )


class Editing(Resource):
    def check_permissions(self, request: Request) -> None:
        super().check_permissions(request)
        access.require_planner(self.user)

    @extend_schema(request=OpeningSerializer, responses=OBJECT)
    @action(["post"], detail=False)
    def open(self, request: Request) -> Response:
        """A run's network, or that of some inputs, as `inputs` with lines that can be edited."""
        given = self.valid(OpeningSerializer)
        if "run" in given:
            return Response(editing.open_run(self.user, given["run"]))
        return Response(editing.open_inputs(self.user, given["dataset"], given.get("inputs", {})))

    @extend_schema(request=ChangeSerializer, responses=OBJECT)
    @action(["post"], detail=False)
    def change(self, request: Request) -> Response:
        """The `inputs` after one edit, and the lines that it `changed`."""
        return Response(editing.change(self.user, **self.valid(ChangeSerializer)))

    @extend_schema(request=UnsavedSerializer, responses=OBJECT)
    @action(["post"], detail=False)
    def retime(self, request: Request) -> Response:
        """New headways for all but locked lines and kept headways. It answers as `change` does."""
        return Response(editing.retime(self.user, **self.valid(UnsavedSerializer)))

    @extend_schema(request=FiguresSerializer, responses=OBJECT)
    @action(["post"], detail=False)
    def figures(self, request: Request) -> Response:
        """The edited network's figures, and the limits that it breaks."""
        return Response(editing.figures(self.user, **self.valid(FiguresSerializer)))

    @extend_schema(request=UnsavedSerializer, responses=OBJECT)
    @action(["post"], detail=False)
    def roads(self, request: Request) -> Response:
        """The roads that lines can take, to draw."""
        return Response(editing.roads(self.user, **self.valid(UnsavedSerializer)))
