"""What sweeps and studies have in common: many jobs that are followed and ended as one."""

from typing import Any

from django.db import transaction
from django.db.models import QuerySet

from planner.jobs import queue
from planner.models import Study, Sweep, User, Worker
from planner.models.jobs import UNFINISHED, Status
from planner.services import audit


def jobs_of(batch: Sweep | Study) -> QuerySet:
    return batch.runs.all() if isinstance(batch, Sweep) else batch.parts.all()


def state(jobs: QuerySet) -> dict[str, Any]:
    """In the same terms as a single job's state."""
    statuses = list(jobs.values_list("status", flat=True))
    ended = sum(status not in UNFINISHED for status in statuses)
    return {
        "finished": ended == len(statuses),
        "progress": ended / len(statuses) if statuses else 1,
        "step": f"{ended} of {len(statuses)} ended",
        "jobs": len(statuses),
        "done": statuses.count(Status.DONE),
        "worker_alive": Worker.alive().exists(),
    }


@transaction.atomic
def delete(user: User, batch: Sweep | Study) -> None:
    """A sweep's finished runs stay in the history."""
    queue.cancel(jobs_of(batch))
    audit.delete(user, batch)
