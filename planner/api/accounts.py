"""One's own account: getting in, the profile, the password and API tokens."""

from django.contrib.auth import authenticate, update_session_auth_hash
from django.core.exceptions import PermissionDenied, ValidationError
from django.db.models import QuerySet
from drf_spectacular.utils import extend_schema
from rest_framework import mixins, serializers
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from planner import throttle
from planner.api.base import Resource, site_url
from planner.errors import TooManyError
from planner.models import ApiToken, User
from planner.services import accounts, audit


def password_field() -> serializers.CharField:
    return serializers.CharField(max_length=1000, trim_whitespace=False, write_only=True)


class ProfileSerializer(serializers.ModelSerializer):
    class Meta:
        model = User
        fields = ["id", "username", "name", "email", "role"]
        read_only_fields = ["username", "role"]


class PasswordSerializer(serializers.Serializer):
    old_password = password_field()
    password = password_field()


class TokenSerializer(serializers.ModelSerializer):
    token = serializers.CharField(read_only=True, help_text="Given once, when it is made.")

    class Meta:
        model = ApiToken
        fields = ["id", "name", "created_at", "last_used_at", "token"]
        read_only_fields = ["last_used_at"]


class SignInSerializer(serializers.Serializer):
    username = serializers.CharField(max_length=150)
    password = password_field()
    name = serializers.CharField(max_length=100, default="API", help_text="The token's name.")


class RedeemSerializer(serializers.Serializer):
    token = serializers.CharField(help_text="The last part of the one-time address.")
    password = password_field()
    username = serializers.CharField(default="", help_text="Not for a password link.")
    name = serializers.CharField(default="", allow_blank=True)
    email = serializers.CharField(default="", allow_blank=True)


class ForgotSerializer(serializers.Serializer):
    email = serializers.EmailField()


def _new_token(user: User, name: str) -> Response:
    record, token = accounts.create_token(user, name)
    return Response({**TokenSerializer(record).data, "token": token}, 201)


class Entrance(Resource):
    """The ways in for someone who is not signed in."""

    authentication_classes = []
    permission_classes = []

    def check_throttles(self, request: Request) -> None:
        throttle.count_address("account", request)

    @extend_schema(request=SignInSerializer, responses={201: TokenSerializer})
    @action(["post"], detail=False)
    def token(self, request: Request) -> Response:
        """Trade a username and password for an API token."""
        given = self.valid(SignInSerializer)
        user = authenticate(request, username=given["username"], password=given["password"])
        if getattr(request, "axes_locked_out", False):
            raise TooManyError("Too many failed sign-ins. Try again in 15 minutes.")
        if not isinstance(user, User):
            raise PermissionDenied("The username or the password is wrong.")
        return _new_token(user, given["name"])

    @extend_schema(request=RedeemSerializer, responses={201: ProfileSerializer})
    @action(["post"], detail=False)
    def redeem(self, request: Request) -> Response:
        """Use a one-time link: make the first admin, accept an invitation, or set a password."""
        return Response(
            ProfileSerializer(accounts.redeem(**self.valid(RedeemSerializer))).data, 201
        )

    @extend_schema(request=ForgotSerializer, responses={204: None})
    @action(["post"], detail=False)
    def forgot(self, request: Request) -> Response:
        """Mail a password link, if the address belongs to an account."""
        accounts.mail_reset(self.valid(ForgotSerializer)["email"], site_url(request))
        return Response(status=204)


class Me(Resource):
    serializer_class = ProfileSerializer

    def retrieve(self, request: Request) -> Response:
        return Response(ProfileSerializer(self.user).data)

    def partial_update(self, request: Request) -> Response:
        User.objects.filter(pk=self.user.pk).update(**self.valid(ProfileSerializer, partial=True))
        self.user.refresh_from_db()
        return self.retrieve(request)

    @extend_schema(request=PasswordSerializer, responses={204: None})
    def password(self, request: Request) -> Response:
        """Ends every other sign-in, and revokes every API token but the one that asks."""
        throttle.count("account", self.user.pk)
        given = self.valid(PasswordSerializer)
        if not self.user.check_password(given["old_password"]):
            raise ValidationError({"old_password": "This is not your current password."})
        token = request.auth if isinstance(request.auth, ApiToken) else None
        accounts.set_password(self.user, given["password"], keep=token)
        if token is None:
            update_session_auth_hash(request, self.user)
        return Response(status=204)


class Tokens(mixins.ListModelMixin, mixins.DestroyModelMixin, Resource):
    queryset = ApiToken.objects.none()
    serializer_class = TokenSerializer

    def get_queryset(self) -> QuerySet[ApiToken]:
        return ApiToken.objects.filter(user=self.user.pk)

    def create(self, request: Request) -> Response:
        throttle.count("account", self.user.pk)
        return _new_token(self.user, self.valid(TokenSerializer)["name"])

    def perform_destroy(self, instance: ApiToken) -> None:
        audit.delete(self.user, instance)
