"""Colleagues, invitations and the audit log."""

from django.db.models import QuerySet
from drf_spectacular.utils import extend_schema, inline_serializer
from rest_framework import mixins, serializers
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from planner.api.base import AdminOnly, AdminWrites, Id, site_url
from planner.models import AccountLink, AuditEntry, User
from planner.models.people import Role
from planner.services import accounts, audit, leavers


class UserSerializer(serializers.ModelSerializer):
    class Meta:
        model = User
        fields = ["id", "username", "name", "role", "is_active"]
        read_only_fields = ["username", "name"]


class HandOverSerializer(serializers.Serializer):
    to = Id(queryset=User.objects.all(), write_only=True, help_text="An active planner or admin.")
    moved = serializers.DictField(
        child=serializers.IntegerField(), read_only=True, help_text="How many of each kind."
    )
    revoked = serializers.ListField(child=serializers.CharField(), read_only=True)
    message = serializers.CharField(read_only=True)


class InvitationSerializer(serializers.ModelSerializer):
    url = serializers.CharField(read_only=True, help_text="Given once, when it is made.")

    class Meta:
        model = AccountLink
        fields = ["id", "label", "role", "expires_at", "url"]
        read_only_fields = ["expires_at"]


class AuditSerializer(serializers.ModelSerializer):
    actor_name = serializers.CharField(source="actor", allow_null=True)

    class Meta:
        model = AuditEntry
        fields = ["id", "at", "actor", "actor_name", "action", "subject"]


class Users(mixins.ListModelMixin, mixins.RetrieveModelMixin, AdminWrites):
    queryset = User.objects.all()
    serializer_class = UserSerializer

    def partial_update(self, request: Request, pk: str) -> Response:
        given = self.valid(UserSerializer, partial=True)
        target = self.get_object().pk
        user = accounts.change_user(self.user, target, given.get("role"), given.get("is_active"))
        return Response(UserSerializer(user).data)

    @extend_schema(
        request=None,
        responses={201: inline_serializer("Address", {"url": serializers.CharField()})},
    )
    @action(["post"], detail=True, url_path="password-link")
    def password_link(self, request: Request, pk: str) -> Response:
        path = accounts.reset_path(self.user, self.get_object())
        return Response({"url": site_url(request) + path}, 201)

    @extend_schema(request=HandOverSerializer, responses=HandOverSerializer)
    @action(["post"], detail=True, url_path="hand-over")
    def hand_over(self, request: Request, pk: str) -> Response:
        """Give all of a deactivated person's work, and its shares, to a colleague."""
        leaver, heir = self.get_object(), self.valid(HandOverSerializer)["to"]
        moved, revoked = leavers.hand_over(self.user, leaver.pk, heir)
        message = "The work is handed over."
        if revoked:
            message += (
                " These shares are revoked, since they would have shown more runs under one owner: "
                f"{'; '.join(revoked)}. {heir} can share them again."
            )
        return Response({"moved": moved, "revoked": revoked, "message": message})


class Invitations(mixins.ListModelMixin, mixins.DestroyModelMixin, AdminOnly):
    serializer_class = InvitationSerializer

    def get_queryset(self) -> QuerySet[AccountLink]:
        return accounts.open_invitations()

    def create(self, request: Request) -> Response:
        given = self.valid(InvitationSerializer)
        link, path = accounts.invite(
            self.user, given.get("role", Role.PLANNER), given.get("label", "")
        )
        return Response({**InvitationSerializer(link).data, "url": site_url(request) + path}, 201)

    def perform_destroy(self, instance: AccountLink) -> None:
        audit.delete(self.user, instance)


class Audit(mixins.ListModelMixin, AdminOnly):
    queryset = AuditEntry.objects.select_related("actor")
    serializer_class = AuditSerializer
