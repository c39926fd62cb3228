"""What imports of demand and of city data share."""

from typing import Any

from django.http import HttpResponseBase
from django.shortcuts import get_object_or_404
from drf_spectacular.utils import OpenApiParameter, extend_schema
from rest_framework import mixins
from rest_framework.decorators import action
from rest_framework.parsers import MultiPartParser
from rest_framework.request import Request
from rest_framework.response import Response

from planner.api.base import FILE, AdminOnly, JobState, download
from planner.services import uploads


class Uploading(mixins.ListModelMixin, mixins.RetrieveModelMixin, AdminOnly):
    def get_parsers(self) -> list[Any]:
        uploading = "create" in self.action_map.values()
        return [MultiPartParser()] if uploading else super().get_parsers()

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
