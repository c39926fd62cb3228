"""Upload demand: send the files, follow the reading, answer its questions, and save."""

from typing import Any

from django.db.models import QuerySet
from django.urls import reverse
from drf_spectacular.utils import extend_schema, extend_schema_view, inline_serializer
from rest_framework import serializers
from rest_framework.decorators import action
from rest_framework.parsers import MultiPartParser
from rest_framework.request import Request
from rest_framework.response import Response

from demand import scaling
from demand.errors import InputError
from planner import access, throttle
from planner.api.base import Id, Number, Resource
from planner.api.uploading import (
    IMPORT_FIELDS,
    AnyImportSerializer,
    AnyStartSerializer,
    NameSerializer,
    OptionsSerializer,
    Uploading,
)
from planner.models import City, Dataset, DatasetVersion
from planner.models.demand import DEMAND
from planner.services import outlines
from planner.services.imports import pipeline


class ImportSerializer(AnyImportSerializer):
    """`notes` has the preview, the menus of columns, and any questions that are still open."""

    suggestion = serializers.SerializerMethodField(
        help_text="What the counts look like, and the scale that assumed shares would give."
    )

    class Meta:
        model = DatasetVersion
        fields = [*IMPORT_FIELDS, "dataset", "scale", "suggestion"]

    def get_suggestion(self, version: DatasetVersion) -> dict[str, Any] | None:
        return (
            scaling.suggestion(version.report)
            if version.report and not version.fitted_from
            else None
        )

    def get_page(self, version: DatasetVersion) -> str:
        saved = version.number is not None
        return reverse(
            "dataset" if saved else "import", args=[version.dataset_id if saved else version.pk]
        )


class SharesSerializer(serializers.Serializer):
    """The three factors multiply. With none given, the scale stays as it is."""

    scale = Number(min_value=1e-9, max_value=1e6, required=False, allow_null=True, write_only=True)
    transit_share_percent = Number(
        min_value=0.01, max_value=100, required=False, allow_null=True, write_only=True
    )
    design_hour_share_percent = Number(
        min_value=0.01, max_value=100, required=False, allow_null=True, write_only=True
    )


class ScaleSerializer(SharesSerializer):
    """Once the files are read, the scale can also follow from what they count."""

    counts = serializers.ChoiceField(
        scaling.KINDS,
        required=False,
        write_only=True,
        help_text="What the counts stand for. It suggests the shares that are left out.",
    )
    daily_ridership = Number(
        min_value=1,
        max_value=1e8,
        required=False,
        allow_null=True,
        write_only=True,
        help_text="Known bus trips on a weekday, in place of the shares.",
    )


def pop_factors(given: dict[str, Any]) -> scaling.Factors:
    return scaling.Factors(**{name: given.pop(name, None) for name in vars(scaling.Factors())})


class SaveSerializer(ScaleSerializer, NameSerializer):
    pass


class StartSerializer(SharesSerializer, AnyStartSerializer):
    """Every reading option, such as `count` or `crs`, is a field too."""

    kinds = (DEMAND,)
    city = Id(queryset=City.objects.all(), required=False, help_text="For a new dataset.")
    dataset = Id(queryset=Dataset.objects.all(), required=False, help_text="To replace one.")
    flows = serializers.ListField(
        child=serializers.FileField(max_length=255),
        allow_empty=False,
        help_text="Send the field again for each further file.",
    )
    zones = serializers.ListField(child=serializers.FileField(max_length=255), required=False)

    def validate(self, attrs: dict[str, Any]) -> dict[str, Any]:
        attrs = super().validate(attrs)
        if ("city" in attrs) == ("dataset" in attrs):
            raise InputError("Give a city, for a new dataset, or the dataset to replace.")
        return attrs


@extend_schema_view(
    read=extend_schema(request=OptionsSerializer, responses={202: ImportSerializer})
)
class Imports(Uploading):
    serializer_class = ImportSerializer

    def get_queryset(self) -> QuerySet[DatasetVersion]:
        return DatasetVersion.objects.select_related("city", "dataset").prefetch_related("uploads")

    @extend_schema(
        request={"multipart/form-data": StartSerializer}, responses={202: ImportSerializer}
    )
    def create(self, request: Request) -> Response:
        given = self.valid(StartSerializer)
        dataset = given.get("dataset")
        version = DatasetVersion(
            city=dataset.city if dataset else given["city"],
            dataset=dataset,
            scale=pop_factors(given).product({}) or (dataset.default_scale if dataset else 1),
        )
        files: dict[str, Any] = {
            field: given[field] for field in ("flows", "zones") if field in given
        }
        return self.started(version, files, given)

    @extend_schema(request=SaveSerializer)
    @action(["post"], detail=True)
    def save(self, request: Request, pk: str) -> Response:
        """Make a draft its dataset's current version. Its questions must be answered first."""
        given = self.valid(SaveSerializer)
        pipeline.save(self.user, self.get_object(), given.get("name", ""), pop_factors(given))
        return self.as_stored()


class OutlineSerializer(serializers.Serializer):
    file = serializers.FileField(max_length=255)


class Outlines(Resource):
    parser_classes = [MultiPartParser]

    @extend_schema(
        request=OutlineSerializer,
        responses=inline_serializer("OutlineText", {"outline": serializers.CharField()}),
    )
    def create(self, request: Request) -> Response:
        """Turn a polygon file into the WKT that a scenario's `area.outline` takes."""
        access.require_planner(self.user)
        throttle.count("preview", self.user.pk)
        upload = self.valid(OutlineSerializer)["file"]
        return Response({"outline": outlines.from_upload(self.user, upload)})
