import datetime
from typing import Any

from django.utils import timezone
from drf_spectacular.extensions import OpenApiAuthenticationExtension
from rest_framework.authentication import BaseAuthentication
from rest_framework.exceptions import AuthenticationFailed
from rest_framework.request import Request

from planner import throttle
from planner.models import ApiToken, User
from planner.tokens import digest

# "Last used" need not cost a write on every request.
USE_PRECISION = datetime.timedelta(minutes=1)


class TokenAuthentication(BaseAuthentication):
    def authenticate(self, request: Request) -> tuple[User, ApiToken] | None:
        scheme, _, secret = request.headers.get("Authorization", "").partition(" ")
        if scheme.lower() not in ("bearer", "token"):
            return None
        tokens = ApiToken.objects.filter(digest=digest(secret.strip()), user__is_active=True)
        if (token := tokens.select_related("user").first()) is None:
            throttle.count_address("account", request)
            raise AuthenticationFailed("This token is not valid.")
        throttle.count("token", token.pk)
        now = timezone.now()
        if token.last_used_at is None or now - token.last_used_at > USE_PRECISION:
            ApiToken.objects.filter(pk=token.pk).update(last_used_at=now)
        return token.user, token

    def authenticate_header(self, request: Request) -> str:
        return "Bearer"


class TokenScheme(OpenApiAuthenticationExtension):
    target_class = TokenAuthentication
    name = "token"

    def get_security_definition(self, auto_schema: Any) -> dict[str, str]:
        return {"type": "http", "scheme": "bearer"}
