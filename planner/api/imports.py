"""Upload demand: send the files, follow the reading, answer its questions, and save."""

from typing import Any

from django.db.models import QuerySet
from django.urls import reverse
from drf_spectacular.utils import extend_schema, inline_serializer
from rest_framework import serializers
from rest_framework.decorators import action
from rest_framework.parsers import MultiPartParser
from rest_framework.request import Request
from rest_framework.response import Response

from demand import scaling
from demand.errors import InputError, SettingsError
from demand.readers.options import ReadOptions
from demand.settings import settings_of, suggestion
from planner import access, throttle
from planner.api.base import OBJECT, Id, Number, Resource
from planner.api.uploading import Uploading
from planner.models import City, Dataset, DatasetVersion, Upload
from planner.services import imports, outlines


class UploadSerializer(serializers.ModelSerializer):
    class Meta:
        model = Upload
        fields = ["role", "name", "size_bytes"]


class ImportSerializer(serializers.ModelSerializer):
    """`notes` has the preview, the menus of columns, and any questions that are still open."""

    uploads = UploadSerializer(many=True)
    page = serializers.SerializerMethodField()
    suggestion = serializers.SerializerMethodField(
        help_text="What the counts look like, and the scale that assumed shares would give."
    )

    class Meta:
        model = DatasetVersion
        fields = [
            "id", "city", "dataset", "number", "name", "draft", "status", "message", "progress",
            "options", "scale", "notes", "report", "uploads", "created_at", "page", "suggestion",
        ]  # fmt: skip

    def get_suggestion(self, version: DatasetVersion) -> dict[str, Any] | None:
        return scaling.suggestion(version.report) if version.report else None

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


class SaveSerializer(ScaleSerializer):
    name = serializers.CharField(max_length=150, required=False, allow_blank=True)


class StartSerializer(SharesSerializer):
    """Every reading option, such as `count` or `crs`, is a field too."""

    name = serializers.CharField(max_length=150, required=False, allow_blank=True)
    city = Id(queryset=City.objects.all(), required=False, help_text="For a new dataset.")
    dataset = Id(queryset=Dataset.objects.all(), required=False, help_text="To replace one.")
    flows = serializers.ListField(
        child=serializers.FileField(max_length=255),
        allow_empty=False,
        help_text="Send the field again for each further file.",
    )
    zones = serializers.ListField(child=serializers.FileField(max_length=255), required=False)
    draft = serializers.BooleanField(default=False, help_text="Wait to be checked and saved.")

    def get_fields(self) -> dict[str, serializers.Field]:
        options: dict[str, serializers.Field] = {
            name: (Number if setting.kind == "number" else serializers.CharField)(
                required=False, help_text=setting.help
            )
            for name, setting in settings_of(ReadOptions).items()
        }
        return super().get_fields() | options

    def validate(self, attrs: dict[str, Any]) -> dict[str, Any]:
        if unknown := [name for name in self.initial_data if name not in self.fields]:
            raise SettingsError(
                {name: f"is not a known field.{suggestion(name, self.fields)}" for name in unknown}
            )
        if ("city" in attrs) == ("dataset" in attrs):
            raise InputError("Give a city, for a new dataset, or the dataset to replace.")
        return super().validate(attrs)


class OptionsSerializer(serializers.Serializer):
    options = serializers.DictField(help_text="All the reading options; any left out are guessed.")


class Imports(Uploading):
    serializer_class = ImportSerializer

    def get_queryset(self) -> QuerySet[DatasetVersion]:
        return imports.versions().defer("overview").prefetch_related("uploads")

    @extend_schema(
        request={"multipart/form-data": StartSerializer}, responses={202: ImportSerializer}
    )
    def create(self, request: Request) -> Response:
        given = self.valid(StartSerializer)
        version = imports.start(
            self.user,
            given.get("city") or given["dataset"],
            given.get("name", ""),
            {role: given[role] for role in imports.ROLES if role in given},
            {name: given[name] for name in settings_of(ReadOptions) if name in given},
            pop_factors(given).product({}),
            draft=given["draft"],
        )
        return Response(ImportSerializer(version).data, 202)

    @extend_schema(request=OptionsSerializer, responses={202: ImportSerializer})
    @action(["post"], detail=True)
    def read(self, request: Request, pk: str) -> Response:
        """Read an unsaved import's files again, with other options."""
        imports.read_again(
            self.user, self.get_object().pk, self.valid(OptionsSerializer)["options"]
        )
        return Response(ImportSerializer(self.get_object()).data, 202)

    @extend_schema(request=SaveSerializer)
    @action(["post"], detail=True)
    def save(self, request: Request, pk: str) -> Response:
        """Make a draft its dataset's current version. Its questions must be answered first."""
        given = self.valid(SaveSerializer)
        imports.save(self.user, self.get_object().pk, given.get("name"), pop_factors(given))
        return Response(ImportSerializer(self.get_object()).data)

    def destroy(self, request: Request, pk: str) -> Response:
        imports.discard(self.user, self.get_object().pk)
        return Response(status=204)

    @extend_schema(responses=OBJECT)
    @action(["get"], detail=True)
    def map(self, request: Request, pk: str) -> Response:
        return Response(self.get_object().overview)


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
        return Response({"outline": outlines.from_upload(self.valid(OutlineSerializer)["file"])})
