from typing import Any, ClassVar

from django.contrib.auth.models import AbstractUser, UserManager
from django.db import models


class Role(models.TextChoices):
    ADMIN = "admin"
    PLANNER = "planner"
    VIEWER = "viewer"


class People(UserManager["User"]):
    def get_by_natural_key(self, username: str | None) -> "User":
        """Case does not matter. Of two accounts that differ only in case, each needs its own."""
        alike = list(self.filter(username__iexact=username)[:2])
        return alike[0] if len(alike) == 1 else super().get_by_natural_key(username)

    def create_superuser(self, *given: Any, **fields: Any) -> "User":
        """So that Django's createsuperuser makes an admin."""
        return super().create_superuser(*given, role=Role.ADMIN, **fields)


class User(AbstractUser):
    """People are deactivated and never deleted, so their work stays."""

    name = models.CharField(max_length=150, blank=True)
    role = models.CharField(max_length=10, choices=Role, default=Role.PLANNER)

    objects: ClassVar[People] = People()

    class Meta:
        ordering = ["username"]

    def __str__(self) -> str:
        return self.name or self.username

    @property
    def is_admin(self) -> bool:
        return self.role == Role.ADMIN

    @property
    def can_plan(self) -> bool:
        return self.role != Role.VIEWER


class ApiToken(models.Model):
    user = models.ForeignKey(User, models.CASCADE, related_name="tokens")
    name = models.CharField(max_length=100)
    digest = models.CharField(max_length=64, unique=True)
    created_at = models.DateTimeField(auto_now_add=True)
    last_used_at = models.DateTimeField(null=True)

    class Meta:
        ordering = ["-id"]

    def __str__(self) -> str:
        return self.name


class AccountLink(models.Model):
    """A one-time address that makes an account or, with a `user`, sets their password."""

    class Purpose(models.TextChoices):
        SETUP = "setup"
        INVITATION = "invitation"
        RESET = "reset"

    purpose = models.CharField(max_length=10, choices=Purpose)
    digest = models.CharField(max_length=64, unique=True)
    label = models.CharField(max_length=150, blank=True)
    role = models.CharField(max_length=10, choices=Role, default=Role.PLANNER)
    user = models.ForeignKey(User, models.CASCADE, null=True, related_name="+")
    created_by = models.ForeignKey(User, models.CASCADE, null=True, related_name="+")
    expires_at = models.DateTimeField()

    class Meta:
        ordering = ["-id"]

    def __str__(self) -> str:
        return f"{self.label or 'someone'} as {self.role}"


class AuditEntry(models.Model):
    """`subject` is text, so that an entry outlives the thing that it is about."""

    at = models.DateTimeField(auto_now_add=True)
    actor = models.ForeignKey(User, models.PROTECT, null=True, related_name="+")
    action = models.CharField(max_length=40)
    subject = models.TextField()

    class Meta:
        ordering = ["-id"]

    def __str__(self) -> str:
        return f"{self.action}: {self.subject}"
