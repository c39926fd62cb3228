"""Delete what has lapsed and can no longer be used. Nobody's work is ever pruned."""

import datetime

from axes.models import AccessAttempt, AccessLog
from django.contrib.sessions.models import Session
from django.db import transaction
from django.db.models import QuerySet
from django.db.models.functions import Now

from planner.models import AccountLink, CityDataVersion, DatasetVersion, Share
from planner.models.jobs import Status
from planner.services import audit

# Long enough to read why an upload failed, or to see that a link stopped because it expired.
GRACE = datetime.timedelta(days=30)
FAILURES = (Status.FAILED, Status.CRASHED, Status.CANCELLED)


def prune() -> None:
    long_ago = Now() - GRACE
    Session.objects.filter(expire_date__lt=Now()).delete()
    AccessAttempt.objects.filter(attempt_time__lt=long_ago).delete()
    AccessLog.objects.filter(attempt_time__lt=long_ago).delete()
    AccountLink.objects.filter(expires_at__lt=Now()).delete()
    Share.objects.filter(expires_at__lt=long_ago).delete()
    Share.objects.filter(audience=Share.Audience.LINK, created_by__is_active=False).delete()
    for model in (DatasetVersion, CityDataVersion):
        unsaved = model.objects.filter(number=None).defer(*model.HEAVY)
        _delete_uploads(unsaved.filter(status__in=FAILURES, finished_at__lt=long_ago))


@transaction.atomic
def _delete_uploads(failed: QuerySet) -> None:
    # One that is locked is being read again at this moment, or pruned by another web server.
    for upload in failed.select_for_update(skip_locked=True):
        audit.record(None, "pruned", f'the failed upload {upload.pk} "{upload.name}"')
        upload.delete()
