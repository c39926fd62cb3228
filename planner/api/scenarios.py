"""Scenarios, their live preview, and the description of their fields."""

from collections.abc import Callable
from functools import partial
from typing import Any

from django.http import HttpResponseBase
from django.utils.text import slugify
from django_filters.rest_framework import FilterSet
from drf_spectacular.utils import extend_schema, extend_schema_field
from rest_framework import serializers
from rest_framework.decorators import action
from rest_framework.parsers import MultiPartParser
from rest_framework.request import Request
from rest_framework.response import Response

from demand.settings import Setting, settings_of
from optimizer.problem import files as scenario_file
from optimizer.scenario import SECTIONS, lines, periods
from optimizer.scenario.sections import PRESETS
from planner import access
from planner.api import pooled
from planner.api.base import FILE, OBJECT, Id, Resource, WorkResource, WorkSerializer, download
from planner.filters import IdFilter
from planner.models import Scenario
from planner.services import cities, previews, scenarios, terms
from planner.services.inputs import freeze, is_own_setting
from planner.services.periods import SUPPLIED


def _property(setting: Setting) -> dict[str, Any]:
    number = {"type": "number", "minimum": setting.low, "maximum": setting.high}
    kinds: dict[str, dict[str, Any]] = {
        "number": number,
        "numbers": {"type": "array", "items": number},
        "texts": {"type": "array", "items": {"type": "string"}},
        "flag": {"type": "boolean"},
        "text": {"type": "string"} | ({"enum": list(setting.choices)} if setting.choices else {}),
    }
    title = f"{setting.label} ({setting.unit})" if setting.unit else setting.label
    default = {} if setting.default is None else {"default": setting.default}
    return kinds[setting.kind] | {"title": title, "description": setting.help} | default


PERIODS_SCHEMA = {
    "description": "The parts of the week. Left out, one hour stands for all service hours.",
    "oneOf": [
        {"type": "string", "enum": [periods.PRESET]},
        {
            "type": "array",
            "maxItems": periods.MOST_PERIODS,
            "items": {
                "type": "object",
                "properties": {
                    key: _property(setting)
                    for key, setting in settings_of(periods.PeriodSettings).items()
                    if key not in SUPPLIED
                },
            },
        },
    ],
}
INPUTS_SCHEMA = {
    "type": "object",
    "description": "A scenario file's sections. The dataset stands in for the demand's files.",
    "properties": {
        name: {
            "type": "object",
            "properties": {
                key: _property(setting)
                for key, setting in settings_of(section).items()
                if is_own_setting(name, key)
            },
        }
        for name, section in SECTIONS.items()
    }
    | {
        key: {
            "type": "array",
            "items": {"type": "object"},
            "description": "See docs/reference/command-line.md.",
        }
        for key in lines.KEYS
    }
    | {periods.KEY: PERIODS_SCHEMA},
}


@extend_schema_field(INPUTS_SCHEMA, component_name="Inputs")
class InputsField(serializers.JSONField):
    pass


class ScenarioSerializer(WorkSerializer):
    dataset = Id(queryset=cities.datasets())
    inputs = InputsField(required=False)

    class Meta:
        model = Scenario
        fields = [
            *WorkSerializer.FIELDS,
            "dataset",
            "notes",
            "inputs",
            "archived",
            "revision",
            "updated_at",
        ]
        read_only_fields = ["owner", "revision"]


class ScenarioEditSerializer(ScenarioSerializer):
    revision = serializers.IntegerField(help_text="Required: the revision that you started from.")

    def validate(self, attrs: dict[str, Any]) -> dict[str, Any]:
        if "revision" not in attrs:
            raise serializers.ValidationError({"revision": "Send the revision that you edited."})
        return attrs


class TomlSerializer(serializers.Serializer):
    file = serializers.FileField(max_length=255)
    dataset = Id(queryset=cities.datasets(), required=False, help_text="Not needed for a pattern.")


class UnsavedSerializer(serializers.Serializer):
    dataset = Id(queryset=cities.datasets())
    inputs = InputsField(default=dict)


class PageSerializer(UnsavedSerializer):
    page = serializers.CharField(
        default="",
        max_length=40,
        help_text="A later request with the same text ends this one, which then gets 204.",
    )


class PreviewSerializer(PageSerializer):
    stage = serializers.ChoiceField(
        ("figures", "lines"),
        default="figures",
        help_text="`lines` gives only a quick sketch of a grid, to draw meanwhile.",
    )


class ScenarioFilter(FilterSet):
    city = IdFilter("dataset__city")
    owner = IdFilter()

    class Meta:
        model = Scenario
        fields = ["archived"]


class Scenarios(WorkResource):
    model = Scenario
    serializer_class = ScenarioSerializer
    filterset_class = ScenarioFilter

    def create(self, request: Request) -> Response:
        access.require_planner(self.user)
        given = self.valid(ScenarioSerializer)
        made = scenarios.create(
            self.user,
            given["name"],
            given["dataset"],
            given.get("inputs", {}),
            given.get("notes", ""),
        )
        return Response(ScenarioSerializer(made).data, 201)

    @extend_schema(request=ScenarioEditSerializer)
    def partial_update(self, request: Request, pk: str) -> Response:
        """`inputs` is replaced as a whole. A stale `revision` gets 409 and changes nothing."""
        scenario = self.get_object()
        given = self.valid(ScenarioEditSerializer, partial=True)
        changed = scenarios.update(self.user, scenario.pk, given.pop("revision"), given)
        return Response(ScenarioSerializer(changed).data)

    @extend_schema(request=None, responses={201: ScenarioSerializer})
    @action(["post"], detail=True)
    def duplicate(self, request: Request, pk: str) -> Response:
        return Response(ScenarioSerializer(scenarios.duplicate(self.user, self.work())).data, 201)

    @extend_schema(responses=FILE)
    @action(["get"], detail=True)
    def toml(self, request: Request, pk: str) -> HttpResponseBase:
        scenario = self.work()
        text = scenario_file.to_toml(freeze(scenario.inputs, scenario.dataset).as_document())
        name = f"{slugify(scenario.name) or 'scenario'}.toml"
        return download(name, "application/toml", [text.encode()])

    @extend_schema(request=TomlSerializer, responses={201: ScenarioSerializer})
    @action(["post"], detail=False, url_path="import", parser_classes=[MultiPartParser])
    def from_toml(self, request: Request) -> Response:
        access.require_planner(self.user)
        given = self.valid(TomlSerializer)
        data = given["file"].read(scenario_file.MAX_BYTES + 1)
        made = scenarios.from_toml(self.user, given["file"].name, data, given.get("dataset"))
        return Response(ScenarioSerializer(made).data, 201)

    @extend_schema(responses=OBJECT)
    @action(["get"], detail=False)
    def fields(self, request: Request) -> Response:
        """Every input with its unit, default, range and help, and the presets."""
        return Response({"inputs": INPUTS_SCHEMA, "presets": PRESETS})


class Unsaved(Resource):
    def work_out(
        self, work: Callable[..., object], given: dict[str, Any], *, is_quick: bool = False
    ) -> Response:
        """`work` takes all that was `given`, but for its `page`."""
        page = given.pop("page", "")
        how = terms.to_preview(self.user, given["dataset"], is_quick=is_quick, page=page)
        return pooled.answer(partial(work, **given), how)


class Preview(Unsaved):
    @extend_schema(request=PreviewSerializer, responses={200: OBJECT, 204: None})
    def create(self, request: Request) -> Response:
        """Solve and build at once, and store nothing. The answer is as a run's map."""
        given = self.valid(PreviewSerializer)
        if given["page"]:
            # A page's sketch and its figures do not end each other.
            given["page"] += given["stage"]
        return self.work_out(previews.preview, given, is_quick=given["stage"] == "lines")

    @extend_schema(request=UnsavedSerializer, responses=OBJECT)
    @action(["post"], detail=False, url_path="fleet-range")
    def fleet_range(self, request: Request) -> Response:
        """The `first` and `last` fleet caps that are worth sweeping."""
        return self.work_out(previews.fleet_range, self.valid(UnsavedSerializer))

    @extend_schema(request=UnsavedSerializer, responses=OBJECT)
    @action(["post"], detail=False, url_path="street-rotation")
    def street_rotation(self, request: Request) -> Response:
        """The `rotation_deg` at which a grid follows most streets inside the outline."""
        return self.work_out(previews.street_rotation, self.valid(UnsavedSerializer))
