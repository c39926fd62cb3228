"""Share work, and list what others have shared."""

import datetime
from dataclasses import dataclass

from django.db import transaction
from django.db.models import Q, QuerySet
from django.urls import reverse
from django.utils import timezone

from demand.errors import InputError
from planner import access
from planner.access import Level
from planner.errors import ConflictError
from planner.models import Comparison, Run, Share, User
from planner.models.sharing import LINKABLE_KINDS, SHARED_KINDS, Shareable, kind_of
from planner.services import audit
from planner.tokens import new_token

Audience = Share.Audience


@transaction.atomic
def share(
    owner: User,
    work: Shareable,
    audience: str,
    user: User | None = None,
    can_edit: bool = False,
    expires_at: datetime.datetime | None = None,
    label: str = "",
) -> tuple[Share, str | None]:
    """The share and, for a link, its path, which cannot be shown again."""
    access.get(owner, type(work), work.pk, Level.OWN)
    if (audience == Audience.USER) != (user is not None) or user == owner:
        raise InputError('Name a colleague when, and only when, the audience is "user".')
    if expires_at and expires_at <= timezone.now():
        raise InputError("The expiry must lie in the future.")
    path, stored = None, ""
    if audience == Audience.LINK:
        access.require_planner(owner)
        if can_edit or kind_of(work) not in LINKABLE_KINDS:
            raise InputError("A link is read-only, and shows a run or a comparison.")
        token, stored = new_token()
        path = reverse("link", args=[token])
    else:
        work.shares.filter(audience=audience, user=user).delete()
    if isinstance(work, Comparison) and (withheld := withheld_runs(work, audience, user)):
        raise ConflictError(
            f"This comparison holds a run that belongs to {withheld[0].owner}, and only they can "
            "pass it on. Ask them to share it, or rerun it as your own."
        )
    made = work.shares.create(
        audience=audience,
        user=user,
        can_edit=can_edit,
        label=label,
        digest=stored,
        expires_at=expires_at,
        created_by=owner,
    )
    audit.record(owner, "shared", f"{audit.named(work)} with {made}")
    return made, path


def withheld_runs(comparison: Comparison, audience: str, user: User | None) -> list[Run]:
    """Its runs that belong to colleagues, who have not opened them to this audience."""
    runs = Run.objects.filter(pk__in=comparison.run_ids).exclude(owner=comparison.owner_id)
    if user:
        runs = runs.exclude(pk__in=access.allowed(user, Run).values("pk"))
    elif audience == Audience.AGENCY:
        runs = runs.exclude(pk__in=access.runs_open_to_agency().values("pk"))
    return list(runs.defer(*Run.HEAVY))


def revoke(owner: User, made: Share) -> None:
    access.get(owner, type(made.work), made.work.pk, Level.OWN)
    withdraw(owner, made)


@transaction.atomic
def withdraw(actor: User, made: Share) -> None:
    """The caller has checked that the actor may."""
    audit.record(actor, "revoked", f"{audit.named(made.work)} from {made}")
    made.delete()


def public_links() -> QuerySet[Share]:
    return with_works(access.live_links())


def with_works(shares: QuerySet[Share]) -> QuerySet[Share]:
    heavy = (f"run__{name}" for name in Run.HEAVY)
    return shares.select_related(*SHARED_KINDS, "user", "created_by").defer(*heavy)


def shared_with(user: User) -> QuerySet[Share]:
    return with_works(access.shares_to(user).exclude(created_by=user))


@dataclass(frozen=True)
class OtherWay:
    """`who` can see a run because of other `work` that holds it."""

    who: str
    work: Shareable

    @property
    def kind(self) -> str:
        return kind_of(self.work)


def other_ways_to(run: Run) -> list[OtherWay]:
    """Every way in which it can be seen, but for its own shares. This mirrors `access.allowed`."""
    parents = [work for work in (run.scenario, run.sweep) if work]
    ways = [OtherWay(str(work.owner), work) for work in parents if work.owner_id != run.owner_id]
    holding = Comparison.objects.filter(owner=run.owner_id, run_ids__contains=[run.pk])
    rule = Q(comparison__in=holding)
    for work in parents:
        rule |= Q(**{kind_of(work): work})
    for made in with_works(access.live_shares().filter(rule).exclude(user=run.owner_id)):
        ways.append(OtherWay(f"{made}, “{made.label}”" if made.label else str(made), made.work))
    return ways
