"""Find jobs whose worker or message was lost. Every worker does this, apart from its solving."""

import datetime
from collections.abc import Collection

from django.db import transaction
from django.db.models.functions import Now

from planner.jobs import broker
from planner.jobs.claims import Claim
from planner.models import Job, LiveSearch, SearchTask
from planner.models.jobs import SILENCE, UNFINISHED, Status

# A job that waits this long beside an idle consumer has lost its message.
IDLE_PATIENCE = datetime.timedelta(seconds=3)
IDLE_RESENDS = 500
# With all consumers busy, waiting is normal. The oldest go again, in case they were passed over.
BUSY_PATIENCE = datetime.timedelta(seconds=30)
BUSY_RESENDS = 3


def recover(idle_queues: Collection[str]) -> set[str]:
    """Returns the queues in which jobs are waiting."""
    silent = Job.objects.filter(status=Status.RUNNING, heartbeat_at__lt=Now() - SILENCE)
    for job_id, attempt in silent.values_list("pk", "attempt"):
        Claim(job_id, attempt).lose()
    clear_ended_searches()

    queued = Job.objects.filter(status=Status.QUEUED)
    queues = set(queued.values_list("queue", flat=True).distinct())
    for queue in sorted(queues):
        idle = queue in idle_queues
        waiting = queued.filter(queue=queue).order_by("pk")
        oldest = waiting.values("pk")[: IDLE_RESENDS if idle else BUSY_RESENDS]
        patience = IDLE_PATIENCE if idle else BUSY_PATIENCE
        with transaction.atomic():
            overdue = waiting.filter(pk__in=oldest, sent_at__lt=Now() - patience)
            ids = list(overdue.select_for_update(skip_locked=True).values_list("pk", flat=True))
            Job.objects.filter(pk__in=ids).update(sent_at=Now())
        if ids:
            broker.send([(job_id, queue) for job_id in ids])
    return queues


def clear_ended_searches() -> None:
    """However their runs ended. A consumer that is still on one of the tasks is then stopped."""
    # This is asked twice a second, and mostly there is no search at all.
    if not (SearchTask.objects.exists() or LiveSearch.objects.exists()):
        return
    going_on = Job.objects.filter(status__in=UNFINISHED).values("pk")
    LiveSearch.objects.exclude(run__in=going_on).delete()
    with transaction.atomic():
        ended = SearchTask.objects.exclude(of_run__in=going_on).defer("given", "done")
        # Locked rows are being stored or cleared by another worker, and can wait for next time.
        for task in ended.select_for_update(skip_locked=True):
            task.delete()
