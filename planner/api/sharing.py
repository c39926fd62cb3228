"""Shares, what has been shared with me, and what a read-only link shows."""

from functools import partial
from typing import Any

from django.db.models import QuerySet
from django.http import HttpResponse
from django.urls import reverse
from drf_spectacular.utils import OpenApiParameter, extend_schema
from rest_framework import mixins, serializers
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from planner import access, throttle
from planner.api import pooled
from planner.api.base import OBJECT, AdminOnly, Id, Resource, site_url
from planner.api.comparisons import compared
from planner.api.streets import VERSION_ID, as_json
from planner.models import Comparison, Share, User
from planner.models.sharing import SHARED_KINDS, SHARED_MODELS
from planner.services import drawing, sharing, terms
from planner.services.streets import background_of_runs


class ShareSerializer(serializers.ModelSerializer):
    kind = serializers.ChoiceField(SHARED_KINDS)
    object_id = serializers.IntegerField(source="work.pk")
    user = Id(queryset=User.objects.filter(is_active=True), required=False, allow_null=True)
    name = serializers.CharField(source="work.name", read_only=True)
    page = serializers.SerializerMethodField()
    url = serializers.CharField(read_only=True, help_text="A link's address, given once.")

    class Meta:
        model = Share
        fields = [
            "id", "kind", "object_id", "name", "page", "audience", "user", "can_edit", "expires_at",
            "label", "is_expired", "created_by", "created_at", "url",
        ]  # fmt: skip
        read_only_fields = ["created_by"]

    def get_page(self, share: Share) -> str:
        return reverse(share.kind, args=[share.work.pk])


class Shares(mixins.ListModelMixin, mixins.DestroyModelMixin, Resource):
    """The shares of one's own work. Deleting one revokes it."""

    queryset = Share.objects.none()
    serializer_class = ShareSerializer

    def get_queryset(self) -> QuerySet[Share]:
        return sharing.with_works(Share.objects.filter(created_by=self.user.pk or 0))

    def create(self, request: Request) -> Response:
        given: dict[str, Any] = self.valid(ShareSerializer)
        work = access.get(self.user, SHARED_MODELS[given.pop("kind")], given.pop("work")["pk"])
        share, path = sharing.share(self.user, work, **given)
        link = {"url": site_url(request) + path} if path else {}
        return Response({**ShareSerializer(share).data, **link}, 201)

    def perform_destroy(self, instance: Share) -> None:
        sharing.revoke(self.user, instance)

    @extend_schema(responses=ShareSerializer(many=True))
    @action(["get"], detail=False, url_path="with-me")
    def with_me(self, request: Request) -> Response:
        return self.page(sharing.shared_with(self.user), ShareSerializer)


class PublicLinkSerializer(serializers.ModelSerializer):
    kind = serializers.ChoiceField(SHARED_KINDS)
    object_id = serializers.IntegerField(source="work.pk")
    name = serializers.CharField(source="work.name")
    created_by_name = serializers.CharField(source="created_by")

    class Meta:
        model = Share
        fields = [
            "id", "kind", "object_id", "name", "created_by", "created_by_name", "created_at",
            "expires_at", "label",
        ]  # fmt: skip


class PublicLinks(mixins.ListModelMixin, mixins.DestroyModelMixin, AdminOnly):
    """Everyone's open links, without their addresses. Deleting one revokes it."""

    serializer_class = PublicLinkSerializer

    def get_queryset(self) -> QuerySet[Share]:
        return sharing.public_links()

    def perform_destroy(self, instance: Share) -> None:
        sharing.withdraw(self.user, instance)


class Links(Resource):
    authentication_classes = []
    permission_classes = []
    lookup_url_kwarg = "token"
    lookup_value_regex = "[A-Za-z0-9_-]+"

    @extend_schema(responses=OBJECT, parameters=[OpenApiParameter("token", str, "path")])
    def retrieve(self, request: Request, token: str) -> Response:
        """The run's map, or the comparison's result. It needs no account."""
        throttle.count_address("link", request)
        work, runs = access.linked_runs(token)
        if isinstance(work, Comparison):
            return compared(request, runs)
        return pooled.answer(partial(drawing.of_run, runs[0]), terms.to_show(None, runs[0]))

    @extend_schema(
        operation_id="links_streets_retrieve",
        responses=OBJECT,
        parameters=[OpenApiParameter("token", str, "path"), OpenApiParameter("id", int, "path")],
    )
    @action(["get"], detail=True, url_path=f"streets/(?P<id>{VERSION_ID})")
    def streets(self, request: Request, token: str, id: str) -> HttpResponse:
        """The streets that one of its maps names."""
        throttle.count_address("question", request)
        runs = access.linked_runs(token)[1]
        return as_json(background_of_runs(runs, int(id)))
