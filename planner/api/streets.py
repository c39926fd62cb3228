"""The streets that a map draws when it has no tiles."""

from django.http import HttpResponse
from drf_spectacular.utils import OpenApiParameter, extend_schema
from rest_framework.request import Request

from planner.api.base import OBJECT, Resource
from planner.services import streets

VERSION_ID = "[0-9]{1,18}"


def as_json(content: bytes) -> HttpResponse:
    return HttpResponse(content, content_type="application/json")


class Streets(Resource):
    lookup_value_regex = VERSION_ID

    @extend_schema(responses=OBJECT, parameters=[OpenApiParameter("id", int, "path")])
    def retrieve(self, request: Request, pk: str) -> HttpResponse:
        """The version that a map's `ground.streets` names, as lines to draw, with its credit."""
        return as_json(streets.background_for(self.user, int(pk)))
