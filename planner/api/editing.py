"""Editing a network by hand. Nothing is stored until its `inputs` are saved as a scenario."""

from functools import partial
from typing import Any

from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from optimizer.lines.edited.edits import ACTIONS
from planner import access
from planner.api import pooled
from planner.api.base import OBJECT, Id, Number
from planner.api.scenarios import InputsField, PageSerializer, Unsaved, UnsavedSerializer
from planner.models import Run
from planner.services import cities, editing, terms


class OpeningSerializer(serializers.Serializer):
    run = serializers.IntegerField(required=False, min_value=1, max_value=10**18)
    dataset = Id(queryset=cities.datasets(), required=False)
    inputs = InputsField(required=False)

    def validate(self, attrs: dict[str, Any]) -> dict[str, Any]:
        if set(attrs) not in ({"run"}, {"dataset"}, {"dataset", "inputs"}):
            raise serializers.ValidationError({"run": "Send a run, or else a dataset and inputs."})
        return attrs


class ChangeSerializer(UnsavedSerializer):
    edit = serializers.DictField(help_text=f"Its `action` is {ACTIONS}. See docs/reference/api.md.")


class FiguresSerializer(PageSerializer):
    start = serializers.DictField(
        child=Number(), default=dict, help_text="An earlier answer's `values`, to compare with."
    )


class Editing(Unsaved):
    def check_permissions(self, request: Request) -> None:
        super().check_permissions(request)
        access.require_planner(self.user)

    @extend_schema(request=OpeningSerializer, responses=OBJECT)
    @action(["post"], detail=False)
    def open(self, request: Request) -> Response:
        """A run's network, or that of some inputs, as `inputs` with lines that can be edited."""
        given = self.valid(OpeningSerializer)
        if "run" not in given:
            return self.work_out(editing.open_inputs, {"inputs": {}} | given)
        run = access.get(self.user, Run, given["run"])
        how = terms.to_preview(self.user, run.dataset)
        return pooled.answer(partial(editing.open_run, run), how)

    @extend_schema(request=ChangeSerializer, responses=OBJECT)
    @action(["post"], detail=False)
    def change(self, request: Request) -> Response:
        """The `inputs` after one edit, and the lines that it `changed`."""
        return self.work_out(editing.change, self.valid(ChangeSerializer), is_quick=True)

    @extend_schema(request=UnsavedSerializer, responses=OBJECT)
    @action(["post"], detail=False)
    def retime(self, request: Request) -> Response:
        """New headways for all but locked lines and kept headways. It answers as `change` does."""
        return self.work_out(editing.retime, self.valid(UnsavedSerializer))

    @extend_schema(request=FiguresSerializer, responses={200: OBJECT, 204: None})
    @action(["post"], detail=False)
    def figures(self, request: Request) -> Response:
        """The edited network's figures, and the limits that it breaks."""
        return self.work_out(editing.figures, self.valid(FiguresSerializer), is_quick=True)

    @extend_schema(request=UnsavedSerializer, responses=OBJECT)
    @action(["post"], detail=False)
    def roads(self, request: Request) -> Response:
        """The roads that lines can take, to draw."""
        return self.work_out(editing.roads, self.valid(UnsavedSerializer))
