"""What the API's views and serializers share."""

import math
from collections.abc import Iterable
from typing import Any

from django.conf import settings
from django.db.models import QuerySet
from django.http import HttpRequest, HttpResponseBase, StreamingHttpResponse
from django.urls import reverse
from django.utils.http import content_disposition_header
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import extend_schema_field
from rest_framework import mixins, serializers, viewsets
from rest_framework.negotiation import DefaultContentNegotiation
from rest_framework.permissions import SAFE_METHODS
from rest_framework.request import Request
from rest_framework.response import Response

from planner import access
from planner.access import Level
from planner.models import User, Worker
from planner.models.sharing import kind_of
from planner.services import audit

OBJECT = OpenApiTypes.OBJECT
FILE = {(200, "application/octet-stream"): OpenApiTypes.BINARY}
FILE_NAME = "(?P<name>[a-z0-9.-]+)"


class AnyAccept(DefaultContentNegotiation):
    """A client that asks a download for text/csv must not be refused because errors are JSON."""

    def select_renderer(self, request: Request, renderers: Any, format_suffix: Any = None) -> Any:
        return renderers[0], renderers[0].media_type


class Resource(viewsets.GenericViewSet):
    lookup_value_regex = "[0-9]{1,18}"
    http_method_names = ["get", "post", "patch", "delete", "head"]
    content_negotiation_class = AnyAccept

    @property
    def user(self) -> User:
        return self.request.user  # type: ignore[return-value]

    def valid(self, serializer: type[serializers.BaseSerializer], **how: Any) -> dict[str, Any]:
        form = serializer(data=self.request.data, context=self.get_serializer_context(), **how)
        form.is_valid(raise_exception=True)
        return form.validated_data

    def page(self, rows: QuerySet, serializer: type[serializers.BaseSerializer]) -> Response:
        shown = serializer(self.paginate_queryset(rows), many=True)
        return self.get_paginated_response(shown.data)


class AdminWrites(Resource):
    """Everyone who is signed in may read; only admins may change."""

    def check_permissions(self, request: Request) -> None:
        super().check_permissions(request)
        if request.method not in SAFE_METHODS:
            access.require_admin(self.user)


class AdminOnly(Resource):
    def check_permissions(self, request: Request) -> None:
        super().check_permissions(request)
        access.require_admin(self.user)


class WorkResource(mixins.ListModelMixin, mixins.RetrieveModelMixin, Resource):
    """Work that is private until shared. All of it is found through the permission gate."""

    model: Any

    def get_queryset(self) -> QuerySet:
        if getattr(self, "swagger_fake_view", False):
            return self.model.objects.none()
        return self.visible()

    def visible(self) -> QuerySet:
        return access.allowed(self.user, self.model).select_related("owner")

    def get_object(self) -> Any:
        return self.work(Level.EDIT if self.request.method == "PATCH" else Level.VIEW)

    def work(self, level: Level = Level.VIEW) -> Any:
        return access.get(self.user, self.model, self.kwargs["pk"], level)

    def destroy(self, request: Request, pk: str) -> Response:
        work = self.work(Level.OWN)
        access.require_planner(self.user)
        audit.delete(self.user, work)
        return Response(status=204)


class WorkSerializer(serializers.ModelSerializer):
    owner_name = serializers.CharField(source="owner", read_only=True, allow_null=True)
    page = serializers.SerializerMethodField(help_text="The path of its page.")

    FIELDS = ["id", "name", "owner", "owner_name", "created_at", "page"]

    def get_page(self, work: Any) -> str:
        return reverse(kind_of(work), args=[work.pk])


class JobState(serializers.Serializer):
    """Light enough to poll."""

    status = serializers.CharField()
    finished = serializers.BooleanField(source="is_finished")
    progress = serializers.FloatField()
    step = serializers.CharField(allow_blank=True)
    message = serializers.CharField(allow_blank=True)
    worker_alive = serializers.SerializerMethodField()

    def get_worker_alive(self, job: object) -> bool:
        return Worker.alive().exists()


class Number(serializers.FloatField):
    def to_internal_value(self, data: Any) -> float:
        if not math.isfinite(value := super().to_internal_value(data)):
            self.fail("invalid")
        return value


@extend_schema_field(OpenApiTypes.INT)
class Id(serializers.PrimaryKeyRelatedField):
    def __init__(self, **options: Any) -> None:
        super().__init__(pk_field=serializers.IntegerField(), **options)


def site_url(request: HttpRequest) -> str:
    return settings.PUBLIC_URL or request.build_absolute_uri("/").rstrip("/")


def download(name: str, content_type: str, content: Iterable[bytes]) -> HttpResponseBase:
    name = "".join(letter for letter in name if letter.isprintable())
    headers = {"Content-Disposition": content_disposition_header(True, name)}
    return StreamingHttpResponse(content, content_type=content_type, headers=headers)
