"""The one permission gate. Pages, the API, exports and map data all find work through it.

Admins manage cities, demand and people. They see a colleague's work only as anyone would.
"""

from enum import IntEnum
from typing import Any, TypeVar

from django.contrib.postgres.fields import ArrayField
from django.core.exceptions import PermissionDenied
from django.db.models import BigIntegerField, Func, Q, QuerySet
from django.db.models.functions import Now
from django.db.models.lookups import In
from django.http import Http404

from demand.errors import InputError
from planner.models import Comparison, Run, Share, User
from planner.models.sharing import SHARED_MODELS, Shareable
from planner.tokens import digest

W = TypeVar("W", bound=Shareable)


class Level(IntEnum):
    VIEW = 1
    EDIT = 2
    OWN = 3


def require_admin(user: User) -> None:
    if not user.is_admin:
        raise PermissionDenied("Only an admin can do this.")


def require_planner(user: User) -> None:
    if not user.can_plan:
        raise PermissionDenied(
            "Viewers cannot make or change work. Ask an admin for a planner role."
        )


def live_shares() -> QuerySet[Share]:
    return Share.objects.filter(Q(expires_at=None) | Q(expires_at__gt=Now()))


def live_links() -> QuerySet[Share]:
    return live_shares().filter(audience=Share.Audience.LINK, created_by__is_active=True)


def shares_to(user: User) -> QuerySet[Share]:
    return live_shares().filter(Q(user=user) | Q(audience=Share.Audience.AGENCY))


def allowed(user: User, model: type[W], level: Level = Level.VIEW) -> QuerySet[W]:
    works: Any = model._default_manager
    if level == Level.EDIT and not user.can_plan:
        return works.none()
    rule = Q(owner=user)
    if level < Level.OWN:
        shares = shares_to(user) if level == Level.VIEW else shares_to(user).filter(can_edit=True)
        rule |= Q(pk__in=shares.values(str(model._meta.model_name)))
    if model is Run and level < Level.OWN:
        # A scenario or a sweep is shared together with its runs.
        for parent in ("scenario", "sweep"):
            rule |= Q(**{f"{parent}__in": allowed(user, SHARED_MODELS[parent], level).values("pk")})
    if model is Run and level == Level.VIEW:
        rule |= _passed_on_by(allowed(user, Comparison).exclude(owner=user))
    return works.filter(rule)


def runs_open_to_agency() -> QuerySet[Run]:
    shares = live_shares().filter(audience=Share.Audience.AGENCY)
    rule = _passed_on_by(Comparison.objects.filter(pk__in=shares.values("comparison")))
    for field, kind in (("pk", "run"), ("scenario", "scenario"), ("sweep", "sweep")):
        rule |= Q(**{f"{field}__in": shares.exclude(**{kind: None}).values(kind)})
    return Run.objects.filter(rule)


def _passed_on_by(comparisons: QuerySet[Comparison]) -> Q:
    """A comparison passes on its owner's runs only, so nobody can re-share a colleague's."""
    each_member = Func("run_ids", function="unnest")
    passed_on = comparisons.values_list(_Pair(each_member, "owner"))
    return Q(In(_Pair("pk", "owner"), passed_on.query))


class _Pair(Func):
    """Two ids as one value, so that the database can look both up in a list that it makes once."""

    template = "ARRAY[%(expressions)s]"
    output_field = ArrayField(BigIntegerField())


def can(user: User, work: Shareable, level: Level) -> bool:
    return allowed(user, type(work), level).filter(pk=work.pk).exists()


def get(user: User, model: type[W], pk: int | str, level: Level = Level.VIEW) -> W:
    """Work that the user may not see does not exist, so its id tells them nothing.

    A run's heavy fields are loaded only when they are used, which is mostly in the pool.
    """
    work = allowed(user, model).defer(*getattr(model, "HEAVY", ())).filter(pk=pk).first()
    if work is None:
        raise Http404(f"There is no such {model._meta.model_name}, or it is not shared with you.")
    if level == Level.EDIT:
        require_planner(user)
    if level > Level.VIEW and not can(user, work, level):
        who = "its owner" if level == Level.OWN else "its owner, or someone they let edit it,"
        raise PermissionDenied(f"Only {who} can do this.")
    return work


def linked_runs(token: str) -> tuple[Shareable, list[Run]]:
    """The work that a read-only link names, and the runs that it shows, less their heavy fields."""
    links = live_links().select_related("run").defer(*(f"run__{name}" for name in Run.HEAVY))
    share = links.filter(digest=digest(token)).first()
    if share is None:
        raise Http404("This link has expired or was revoked. Ask its sender for a new one.")
    work = share.work
    ids = work.run_ids if isinstance(work, Comparison) else [work.pk]
    runs = Run.objects.filter(owner=work.owner_id).defer(*Run.HEAVY).in_bulk(ids)
    return work, [runs[pk] for pk in ids if pk in runs]


def linked_run(token: str) -> Run:
    work, runs = linked_runs(token)
    if not isinstance(work, Run) or not runs:
        raise InputError("This link is to a comparison. Only a run's own page can be asked.")
    return runs[0]
