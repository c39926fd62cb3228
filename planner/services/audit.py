"""The log of uploads, shares, role changes and deletions."""

from django.db import transaction
from django.db.models import Model

from planner.models import AuditEntry, User


def record(actor: User | None, action: str, subject: object) -> None:
    AuditEntry.objects.create(actor=actor, action=action, subject=str(subject))


def named(thing: Model) -> str:
    return f'{thing._meta.verbose_name} {thing.pk} "{thing}"'


@transaction.atomic
def delete(actor: User, thing: Model) -> None:
    record(actor, "deleted", named(thing))
    thing.delete()
