"""A city's feeds and other data: upload them, check how they were read, and save."""

from typing import Any

from django.db.models import QuerySet
from django.urls import reverse
from django_filters.rest_framework import FilterSet
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from demand.errors import InputError, SettingsError
from demand.settings import Setting, settings_of, suggestion
from optimizer.scenario.sections import CitySettings
from planner.api.base import OBJECT, Id
from planner.api.cities import Editable
from planner.api.imports import OptionsSerializer, UploadSerializer
from planner.api.uploading import Uploading
from planner.filters import IdFilter
from planner.models import City, CityData, CityDataVersion
from planner.services import city_data, city_imports
from planner.services.city_readers import READERS

OPTIONS = [name for reader in READERS.values() for name in reader.options]


class CityVersionSerializer(serializers.ModelSerializer):
    class Meta:
        model = CityDataVersion
        fields = ["id", "number", "created_at", "options", "report"]
        read_only_fields = fields


class CityDataSerializer(serializers.ModelSerializer):
    current = CityVersionSerializer(read_only=True, allow_null=True)
    page = serializers.SerializerMethodField()

    class Meta:
        model = CityData
        fields = ["id", "city", "kind", "name", "synthetic", "archived", "current", "page"]
        read_only_fields = ["city", "kind"]

    def get_page(self, data: CityData) -> str:
        return reverse("city-data", args=[data.pk])


class CityDataFilter(FilterSet):
    city = IdFilter()

    class Meta:
        model = CityData
        fields = ["kind", "archived"]


class CityDataResource(Editable):
    """Made, and replaced, by a city import. New runs use all that is not archived."""

    serializer_class = CityDataSerializer
    filterset_class = CityDataFilter

    def get_queryset(self) -> QuerySet[CityData]:
        return city_data.saved()

    def perform_destroy(self, instance: CityData) -> None:
        city_data.delete(self.user, instance)

    @extend_schema(responses=CityVersionSerializer(many=True), filters=False)
    @action(["get"], detail=True)
    def versions(self, request: Request, pk: str) -> Response:
        return self.page(self.get_object().versions.exclude(number=None), CityVersionSerializer)

    @extend_schema(responses=OBJECT)
    @action(["get"], detail=True)
    def map(self, request: Request, pk: str) -> Response:
        """What its page draws: a feed's routes and its service by day, for example."""
        return Response(city_data.overview_of(self.get_object().current_id))


class CityImportSerializer(serializers.ModelSerializer):
    """`question` is what a failed reading needs to know. Answer it with `read`."""

    uploads = UploadSerializer(many=True)
    page = serializers.SerializerMethodField()

    class Meta:
        model = CityDataVersion
        fields = [
            "id",
            "city",
            "kind",
            "data",
            "number",
            "name",
            "draft",
            "status",
            "message",
            "progress",
            "options",
            "question",
            "report",
            "uploads",
            "created_at",
            "page",
        ]

    def get_page(self, version: CityDataVersion) -> str:
        if version.number is None:
            return reverse("city-import", args=[version.pk])
        return reverse("city-data", args=[version.data_id])


class CityNameSerializer(serializers.Serializer):
    name = serializers.CharField(max_length=150, required=False, allow_blank=True)


def _option_field(setting: Setting) -> serializers.Field:
    if setting.kind == "texts":
        return serializers.ListField(
            child=serializers.CharField(), required=False, help_text=setting.help
        )
    return serializers.CharField(required=False, help_text=setting.help)


class CityUploadSerializer(CityNameSerializer):
    """Every reading option, such as `feed_encoding`, is a field too."""

    city = Id(queryset=City.objects.all(), required=False, help_text="For new data.")
    replaces = Id(queryset=CityData.objects.all(), required=False, help_text="For a new version.")
    kind = serializers.ChoiceField(CityData.Kind.choices, default=CityData.Kind.FEED)
    files = serializers.ListField(child=serializers.FileField(max_length=255), min_length=1)
    draft = serializers.BooleanField(default=False, help_text="Wait to be checked and saved.")

    def get_fields(self) -> dict[str, serializers.Field]:
        settings = settings_of(CitySettings)
        return super().get_fields() | {name: _option_field(settings[name]) for name in OPTIONS}

    def validate(self, attrs: dict[str, Any]) -> dict[str, Any]:
        if unknown := [name for name in self.initial_data if name not in self.fields]:
            raise SettingsError(
                {name: f"is not a known field.{suggestion(name, self.fields)}" for name in unknown}
            )
        if ("city" in attrs) == ("replaces" in attrs):
            raise InputError("Give a city, for new data, or the data that this replaces.")
        return attrs


class CityImports(Uploading):
    serializer_class = CityImportSerializer

    def get_queryset(self) -> QuerySet[CityDataVersion]:
        return CityDataVersion.objects.prefetch_related("uploads")

    @extend_schema(
        request={"multipart/form-data": CityUploadSerializer},
        responses={202: CityImportSerializer},
    )
    def create(self, request: Request) -> Response:
        given = self.valid(CityUploadSerializer)
        version = city_imports.start(
            self.user,
            given.get("city") or given["replaces"],
            given["kind"],
            given.get("name", ""),
            given["files"],
            {name: given[name] for name in OPTIONS if name in given},
            draft=given["draft"],
        )
        return Response(CityImportSerializer(version).data, 202)

    @extend_schema(request=OptionsSerializer, responses={202: CityImportSerializer})
    @action(["post"], detail=True)
    def read(self, request: Request, pk: str) -> Response:
        """Read an unsaved import's files again, with other options."""
        version = self.get_object()
        city_imports.read_again(self.user, version.pk, self.valid(OptionsSerializer)["options"])
        return Response(CityImportSerializer(self.get_object()).data, 202)

    @extend_schema(request=CityNameSerializer)
    @action(["post"], detail=True)
    def save(self, request: Request, pk: str) -> Response:
        """Make a draft the current version."""
        version = self.get_object()
        city_imports.save(self.user, version.pk, self.valid(CityNameSerializer).get("name"))
        return Response(CityImportSerializer(self.get_object()).data)

    def destroy(self, request: Request, pk: str) -> Response:
        city_imports.discard(self.user, self.get_object().pk)
        return Response(status=204)

    @extend_schema(responses=OBJECT)
    @action(["get"], detail=True)
    def map(self, request: Request, pk: str) -> Response:
        return Response(city_data.overview_of(self.get_object().pk))
