"""A city's feeds and other data: upload them, check how they were read, and save."""

from typing import Any

from django.db.models import QuerySet
from django.urls import reverse
from django_filters.rest_framework import FilterSet
from drf_spectacular.utils import extend_schema, extend_schema_view
from rest_framework import serializers
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from demand.errors import InputError
from planner.api.base import OBJECT, Id
from planner.api.cities import SavedData
from planner.api.uploading import (
    IMPORT_FIELDS,
    AnyImportSerializer,
    AnyStartSerializer,
    NameSerializer,
    OptionsSerializer,
    Uploading,
)
from planner.errors import ConflictError
from planner.filters import IdFilter
from planner.models import City, CityData, CityDataVersion
from planner.services import city_data
from planner.services.imports import pipeline, saved
from planner.services.uploads import FILES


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


class DayQuery(serializers.Serializer):
    date = serializers.DateField(required=False, help_text="Left out: an ordinary weekday.")


def _service_of(version: CityDataVersion | None, request: Request) -> Response:
    query = DayQuery(data=request.query_params)
    query.is_valid(raise_exception=True)
    if version is None or version.kind != CityData.Kind.FEED or not version.report:
        raise ConflictError("Only a feed that has been read has service to show.")
    return Response(city_data.chart_of_versions([version.pk], query.validated_data.get("date")))


class CityDataResource(SavedData):
    """Made, and replaced, by a city import. New runs use all that is not archived."""

    serializer_class = CityDataSerializer
    filterset_class = CityDataFilter

    def get_queryset(self) -> QuerySet[CityData]:
        return city_data.saved()

    @extend_schema(responses=CityVersionSerializer(many=True), filters=False)
    @action(["get"], detail=True)
    def versions(self, request: Request, pk: str) -> Response:
        return self.page(saved.versions_of(self.get_object()), CityVersionSerializer)

    @extend_schema(parameters=[DayQuery], responses=OBJECT, filters=False)
    @action(["get"], detail=True)
    def service(self, request: Request, pk: str) -> Response:
        """A feed's departures by day, and by hour on one day."""
        return _service_of(self.get_object().current, request)


class CityImportSerializer(AnyImportSerializer):
    """`question` is what a failed reading needs to know. Answer it with `read`."""

    question = serializers.JSONField(read_only=True, allow_null=True)

    class Meta:
        model = CityDataVersion
        fields = [*IMPORT_FIELDS, "kind", "data", "question"]

    def get_page(self, version: CityDataVersion) -> str:
        if version.number is None:
            return reverse("city-import", args=[version.pk])
        return reverse("city-data", args=[version.data_id])


class CitySaveSerializer(NameSerializer):
    replaces = Id(
        queryset=CityData.objects.all(),
        required=False,
        allow_null=True,
        help_text="Save it as the next version of this, and not beside it.",
    )


class CityUploadSerializer(AnyStartSerializer):
    """Every reading option, such as `feed_encoding`, is a field too."""

    kinds = tuple(CityData.Kind)
    city = Id(queryset=City.objects.all(), required=False, help_text="For new data.")
    replaces = Id(queryset=CityData.objects.all(), required=False, help_text="For a new version.")
    kind = serializers.ChoiceField(CityData.Kind.choices, default=CityData.Kind.FEED)
    files = serializers.ListField(
        child=serializers.FileField(max_length=255, allow_empty_file=True), min_length=1
    )

    def validate(self, attrs: dict[str, Any]) -> dict[str, Any]:
        attrs = super().validate(attrs)
        if ("city" in attrs) == ("replaces" in attrs):
            raise InputError("Give a city, for new data, or the data that this replaces.")
        return attrs


@extend_schema_view(
    read=extend_schema(request=OptionsSerializer, responses={202: CityImportSerializer})
)
class CityImports(Uploading):
    serializer_class = CityImportSerializer

    def get_queryset(self) -> QuerySet[CityDataVersion]:
        return CityDataVersion.objects.select_related("city", "data").prefetch_related("uploads")

    @extend_schema(
        request={"multipart/form-data": CityUploadSerializer},
        responses={202: CityImportSerializer},
    )
    def create(self, request: Request) -> Response:
        given = self.valid(CityUploadSerializer)
        if replaced := given.get("replaces"):
            version = CityDataVersion(city=replaced.city, kind=replaced.kind, data=replaced)
        else:
            version = CityDataVersion(city=given["city"], kind=given["kind"])
        return self.started(version, {FILES: given["files"]}, given)

    @extend_schema(request=CitySaveSerializer)
    @action(["post"], detail=True)
    def save(self, request: Request, pk: str) -> Response:
        """Make a draft the current version."""
        version, given = self.get_object(), self.valid(CitySaveSerializer)
        pipeline.save(self.user, version, given.get("name", ""), replaces=given.get("replaces"))
        return self.as_stored()

    @extend_schema(parameters=[DayQuery], responses=OBJECT)
    @action(["get"], detail=True)
    def service(self, request: Request, pk: str) -> Response:
        """A feed's departures by day, and by hour on one day."""
        return _service_of(self.get_object(), request)
