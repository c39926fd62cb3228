"""Accounts: the first admin, invitations, roles, passwords and API tokens."""

import datetime
import logging

from axes.utils import reset as lift_sign_in_lock
from django.conf import settings
from django.contrib.auth.password_validation import validate_password
from django.core.exceptions import ValidationError
from django.core.mail import send_mail
from django.db import transaction
from django.db.models import QuerySet
from django.db.models.functions import Now
from django.http import Http404
from django.urls import reverse
from django.utils import timezone

from planner import access
from planner.errors import ConflictError
from planner.models import AccountLink, ApiToken, Job, Scenario, Share, User
from planner.models.people import Role
from planner.services import audit, leavers
from planner.tokens import digest, new_token

Purpose = AccountLink.Purpose
LIFETIMES = {
    Purpose.SETUP: datetime.timedelta(days=7),
    Purpose.INVITATION: datetime.timedelta(days=7),
    Purpose.RESET: datetime.timedelta(days=1),
}

log = logging.getLogger(__name__)


def _new_link(purpose: AccountLink.Purpose, **fields: object) -> tuple[AccountLink, str]:
    if isinstance(user := fields.get("user"), User):
        # A new password link must end an earlier one, which may have gone astray.
        AccountLink.objects.filter(user=user).delete()
    token, stored = new_token()
    expires_at = timezone.now() + LIFETIMES[purpose]
    link = AccountLink.objects.create(
        purpose=purpose, digest=stored, expires_at=expires_at, **fields
    )
    return link, reverse("welcome", args=[token])


def setup_path() -> str | None:
    """While there is no admin, a new address at which to create one. Older ones lapse."""
    AccountLink.objects.filter(purpose=Purpose.SETUP).delete()
    if User.objects.filter(role=Role.ADMIN, is_active=True).exists():
        return None
    return _new_link(Purpose.SETUP, role=Role.ADMIN)[1]


def invite(admin: User, role: str, label: str) -> tuple[AccountLink, str]:
    access.require_admin(admin)
    link, path = _new_link(Purpose.INVITATION, role=role, label=label, created_by=admin)
    audit.record(admin, "invited", link)
    return link, path


def open_invitations() -> QuerySet[AccountLink]:
    return AccountLink.objects.filter(purpose=Purpose.INVITATION, expires_at__gt=Now())


def reset_path(admin: User, user: User) -> str:
    access.require_admin(admin)
    if not user.is_active:
        raise ConflictError(f"{user} is deactivated. Reactivate them first.")
    audit.record(admin, "made a password link for", user.username)
    return _new_link(Purpose.RESET, user=user, created_by=admin)[1]


def mail_reset(email: str, site_url: str) -> None:
    """Says nothing of whether the address is known."""
    if not settings.EMAIL_HOST:
        raise ConflictError("Mail is not set up here. Ask an admin for a password link.")
    for user in User.objects.filter(email__iexact=email, is_active=True):
        body = (
            f"To set a new Gridwright password for {user.username}, open this address within a "
            f"day:\n\n{site_url}{_new_link(Purpose.RESET, user=user)[1]}\n\n"
            "If you did not ask for this, ignore it: your password has not changed.\n"
        )
        try:
            send_mail("Your Gridwright password", body, None, [user.email])
        except OSError as error:
            log.error("The password mail could not be sent: %s", error)


def find_link(token: str) -> AccountLink:
    link = AccountLink.objects.filter(digest=digest(token), expires_at__gt=Now()).first()
    if link is None:
        raise Http404("This link has been used or has expired. Ask an admin for a new one.")
    return link


@transaction.atomic
def redeem(token: str, password: str, username: str = "", name: str = "", email: str = "") -> User:
    """Use up a one-time link. Raises ValidationError, and then the link still works."""
    link = find_link(token)
    if not AccountLink.objects.filter(pk=link.pk).delete()[0]:
        raise Http404("This link has just been used.")
    user = link.user or User(username=username, name=name, email=email, role=link.role)
    if link.user is None:
        user.full_clean(exclude=["password"])
        if User.objects.filter(username__iexact=user.username).exists():
            raise ValidationError({"username": "Somebody has that username already."})
        user.save()
    set_password(user, password)
    if link.user is None:
        audit.record(user, "joined", f"{user.username} as {user.role}")
    if link.purpose == Purpose.SETUP:
        for model in (Job, Scenario):
            model.objects.filter(owner=None).update(owner=user)
        Share.objects.filter(created_by=None).update(created_by=user)
    return user


@transaction.atomic
def set_password(user: User, password: str, keep: ApiToken | None = None) -> None:
    """Whoever knew the old password could have made tokens, so all but `keep` are revoked."""
    try:
        validate_password(password, user)
    except ValidationError as error:
        raise ValidationError({"password": error.messages}) from None
    user.set_password(password)
    # Only this column: an admin may have changed the others since the row was read.
    user.save(update_fields=["password"])
    AccountLink.objects.filter(user=user).delete()
    user.tokens.exclude(pk__in=[keep.pk] if keep else []).delete()
    lift_sign_in_lock(username=user.username.casefold())


@transaction.atomic
def change_user(admin: User, user_id: int, role: str | None, is_active: bool | None) -> User:
    access.require_admin(admin)
    # Locking the admins keeps two of them from removing each other at the same moment.
    admins = User.objects.filter(role=Role.ADMIN, is_active=True)
    others = [other for other in admins.select_for_update(no_key=True) if other.pk != user_id]
    user = User.objects.select_for_update(no_key=True).get(pk=user_id)
    if role is not None and role != user.role:
        audit.record(admin, "changed role", f"{user.username}: {user.role} to {role}")
        user.role = role
    if is_active is not None and is_active != user.is_active:
        audit.record(admin, "reactivated" if is_active else "deactivated", user.username)
        user.is_active = is_active
        # On the way back too, in case anything was left from before they went.
        leavers.close_ways_in(admin, user)
    if not (user.is_admin and user.is_active):
        if not others:
            raise ConflictError(f"{user} is the last admin. Make somebody else an admin first.")
        # Links made as an admin would otherwise be a way back in.
        AccountLink.objects.filter(created_by=user).delete()
    user.save(update_fields=["role", "is_active"])
    return user


def create_token(user: User, name: str) -> tuple[ApiToken, str]:
    token, stored = new_token()
    audit.record(user, "made an API token", name)
    return ApiToken.objects.create(user=user, name=name, digest=stored), token
