"""When someone leaves: close every way in that they hold, and hand their work to a colleague."""

from django.contrib.auth import SESSION_KEY
from django.contrib.sessions.models import Session
from django.db import transaction
from django.db.models import Q

from demand.errors import InputError
from planner import access
from planner.errors import ConflictError
from planner.models import AccountLink, Share, StudyPart, User
from planner.models.sharing import SHARED_MODELS
from planner.services import audit, sharing


def close_ways_in(admin: User, user: User) -> None:
    """For good, so that none of them comes back if the person is reactivated."""
    user.tokens.all().delete()
    AccountLink.objects.filter(Q(user=user) | Q(created_by=user)).delete()
    links = Share.objects.filter(audience=Share.Audience.LINK, created_by=user)
    for link in sharing.with_works(links):
        sharing.withdraw(admin, link)
    for session in Session.objects.iterator():
        if session.get_decoded().get(SESSION_KEY) == str(user.pk):
            session.delete()


def count_work(user: User) -> int:
    return sum(model.objects.filter(owner=user).count() for model in SHARED_MODELS.values())


@transaction.atomic
def hand_over(admin: User, leaver_id: int, heir: User) -> tuple[dict[str, int], list[str]]:
    """How many of each kind of work changed hands, and the shares that had to end.

    Comments keep their authors.
    """
    access.require_admin(admin)
    leaver = User.objects.select_for_update(no_key=True).get(pk=leaver_id)
    if leaver.is_active:
        raise ConflictError(f"{leaver} still has an account in use. Deactivate them first.")
    if not (heir.is_active and heir.can_plan):
        raise InputError(f"Work can go only to an active planner or admin, and {heir} is not one.")

    # Under their new owner, any links that the leaver still has would open again.
    close_ways_in(admin, leaver)
    revoked = _withdraw_shares_that_would_widen(admin, leaver, heir)
    moved = {
        kind: model.objects.filter(owner=leaver).update(owner=heir)
        for kind, model in SHARED_MODELS.items()
    }
    StudyPart.objects.filter(owner=leaver).update(owner=heir)
    Share.objects.filter(created_by=leaver).update(created_by=heir)
    Share.objects.filter(created_by=heir, user=heir).delete()
    audit.record(admin, "handed over", f"the work of {leaver.username} to {heir.username}")
    return moved, revoked


def _withdraw_shares_that_would_widen(admin: User, leaver: User, heir: User) -> list[str]:
    """A comparison passes on its owner's runs, so with one owner it could pass on more."""
    both, revoked = (leaver, heir), []
    for share in sharing.with_works(Share.objects.filter(comparison__owner__in=both)):
        if share.comparison is None or share.user in both:
            continue
        withheld = sharing.withheld_runs(share.comparison, share.audience, share.user)
        if any(run.owner in both for run in withheld):
            revoked.append(f"“{share.comparison}” with {share}")
            sharing.withdraw(admin, share)
    return revoked
