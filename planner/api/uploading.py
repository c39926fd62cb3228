"""What imports of demand and of city data share."""

from typing import Any

from django.http import HttpResponseBase
from django.shortcuts import get_object_or_404
from drf_spectacular.utils import OpenApiParameter, extend_schema
from rest_framework import mixins, serializers
from rest_framework.decorators import action
from rest_framework.parsers import MultiPartParser
from rest_framework.request import Request
from rest_framework.response import Response

from demand.errors import SettingsError
from demand.settings import Setting, suggestion
from planner.api.base import FILE, OBJECT, AdminOnly, JobState, Number, download
from planner.models import Upload, Version
from planner.services import uploads
from planner.services.imports import pipeline, saved
from planner.services.imports.kinds import KINDS

IMPORT_FIELDS = (
    "id", "city", "number", "name", "draft", "status", "message", "progress", "options",
    "kept_options", "notes", "report", "effects", "uploads", "created_at", "page",
)  # fmt: skip


class UploadSerializer(serializers.ModelSerializer):
    class Meta:
        model = Upload
        fields = ["role", "name", "size_bytes"]


class AnyImportSerializer(serializers.ModelSerializer):
    uploads = UploadSerializer(many=True)
    page = serializers.SerializerMethodField()
    effects = serializers.SerializerMethodField(
        help_text="What saving it does to the city's other data, or what it did."
    )

    def get_effects(self, version: Version) -> list[str]:
        return pipeline.effects(version)


class NameSerializer(serializers.Serializer):
    name = serializers.CharField(max_length=150, required=False, allow_blank=True)


class AnyStartSerializer(NameSerializer):
    """Each reading option of the `kinds` is a field too."""

    kinds: tuple[str, ...]
    draft = serializers.BooleanField(default=False, help_text="Wait to be checked and saved.")
    afresh = serializers.BooleanField(
        default=False, help_text="Read a replacement without the last version's options."
    )

    @classmethod
    def options(cls) -> dict[str, Setting]:
        return {name: s for kind in cls.kinds for name, s in KINDS[kind].settings.items()}

    def get_fields(self) -> dict[str, serializers.Field]:
        options = {name: _option_field(setting) for name, setting in self.options().items()}
        return super().get_fields() | options

    def validate(self, attrs: dict[str, Any]) -> dict[str, Any]:
        if unknown := [name for name in self.initial_data if name not in self.fields]:
            raise SettingsError(
                {name: f"is not a known field.{suggestion(name, self.fields)}" for name in unknown}
            )
        options = {name: attrs[name] for name in self.options() if name in attrs}
        return attrs | {"options": options}


def _option_field(setting: Setting) -> serializers.Field:
    if setting.kind == "texts":
        child = serializers.CharField()
        return serializers.ListField(child=child, required=False, help_text=setting.help)
    field = Number if setting.kind == "number" else serializers.CharField
    return field(required=False, help_text=setting.help)


class OptionsSerializer(serializers.Serializer):
    options = serializers.DictField(help_text="All the reading options; any left out are guessed.")


class Uploading(mixins.ListModelMixin, mixins.RetrieveModelMixin, AdminOnly):
    def get_parsers(self) -> list[Any]:
        uploading = "create" in self.action_map.values()
        return [MultiPartParser()] if uploading else super().get_parsers()

    def as_stored(self, status: int = 200) -> Response:
        return Response(self.get_serializer(self.get_object()).data, status)

    def started(self, version: Version, files: dict[str, Any], given: dict[str, Any]) -> Response:
        version.name, version.draft = given.get("name", ""), given["draft"]
        pipeline.start(self.user, version, files, given["options"], afresh=given["afresh"])
        return Response(self.get_serializer(version).data, 202)

    @action(["post"], detail=True)
    def read(self, request: Request, pk: str) -> Response:
        """Read an unsaved import's files again, with other options."""
        pipeline.read_again(self.user, self.get_object(), self.valid(OptionsSerializer)["options"])
        return self.as_stored(202)

    def destroy(self, request: Request, pk: str) -> Response:
        pipeline.discard(self.user, self.get_object())
        return Response(status=204)

    @extend_schema(responses=OBJECT)
    @action(["get"], detail=True)
    def map(self, request: Request, pk: str) -> Response:
        return Response(saved.overview_of_version(self.get_object().pk))

    @extend_schema(responses=JobState)
    @action(["get"], detail=True)
    def state(self, request: Request, pk: str) -> Response:
        return Response(JobState(self.get_object()).data)

    @extend_schema(
        responses=FILE,
        parameters=[OpenApiParameter("role", str, "path", description="As listed in `uploads`.")],
    )
    @action(["get"], detail=True, url_path="files/(?P<role>[a-z0-9]+)")
    def file(self, request: Request, pk: str, role: str) -> HttpResponseBase:
        """An original file, byte for byte."""
        upload = get_object_or_404(self.get_object().uploads, role=role)
        return download(upload.name, "application/octet-stream", uploads.content(upload))
