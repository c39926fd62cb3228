"""Accept and cancel jobs."""

from collections.abc import Sequence

from django.conf import settings
from django.db import transaction
from django.db.models import QuerySet
from django.db.models.functions import Now

from planner.errors import TooManyError
from planner.jobs import broker
from planner.models import Job, User
from planner.models.jobs import UNFINISHED, Queue, Status

# Past this many, one person's single jobs wait with the batches, to hold up nobody else.
SINGLES_PER_USER = 2


@transaction.atomic
def submit(user: User, jobs: Sequence[Job], *, batch: bool = False) -> None:
    """Save new jobs, and send their ids once the rows are committed."""
    # The lock keeps two requests at once from both slipping under the cap.
    User.objects.select_for_update(no_key=True).get(pk=user.pk)
    waiting = Job.objects.filter(owner=user, status__in=UNFINISHED)
    if (count := waiting.count()) + len(jobs) > settings.MAX_QUEUED_JOBS:
        raise TooManyError(
            f"You have {count} jobs waiting, and {len(jobs)} more would pass the limit of "
            f"{settings.MAX_QUEUED_JOBS}. Let some finish, or cancel them."
        )
    free = 0 if batch else SINGLES_PER_USER - waiting.filter(queue=Queue.SINGLE).count()
    for index, job in enumerate(jobs):
        job.owner, job.task = user, str(job._meta.model_name)
        job.queue = Queue.SINGLE if index < free else Queue.BATCH
        job.status, job.message, job.step, job.progress = Status.QUEUED, "", "", 0
        job.times_lost, job.sent_at, job.started_at, job.finished_at = 0, Now(), None, None
        job.save()
    transaction.on_commit(lambda: broker.send([(job.pk, job.queue) for job in jobs]))


def cancel(jobs: QuerySet) -> int:
    """The worker sees the row and stops. A result that arrives meanwhile is discarded."""
    unfinished = Job.objects.filter(pk__in=jobs.values("pk"), status__in=UNFINISHED)
    return unfinished.update(status=Status.CANCELLED, finished_at=Now())
