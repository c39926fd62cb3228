"""What the views share."""

from typing import Any

from django.core.paginator import Page, Paginator
from django.db.models import QuerySet
from django.http import HttpRequest

from planner import access
from planner.access import Level
from planner.models import Run, User
from planner.models.sharing import LINKABLE_KINDS, Shareable, kind_of
from planner.services import sharing

PAGE_SIZE = 25


class SignedIn(HttpRequest):
    """A request that the sign-in middleware has let through."""

    user: User


def paged(request: HttpRequest, rows: QuerySet, parameter: str = "page") -> Page:
    return Paginator(rows, PAGE_SIZE).get_page(request.GET.get(parameter))


def rights(user: User, work: Shareable) -> dict[str, Any]:
    """What the page may offer for a piece of work, and what its share dialog shows."""
    context: dict[str, Any] = {"work": work, "can_edit": access.can(user, work, Level.EDIT)}
    if work.owner_id == user.pk:
        context |= {
            "is_owner": True,
            "kind": kind_of(work),
            "linkable": user.can_plan and kind_of(work) in LINKABLE_KINDS,
            "may_delete": user.can_plan,
            "other_ways": sharing.other_ways_to(work) if isinstance(work, Run) else [],
            "shares": work.shares.select_related("user"),
            "colleagues": User.objects.filter(is_active=True).exclude(pk=user.pk),
        }
    return context
