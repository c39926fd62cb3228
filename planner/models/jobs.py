import datetime

from django.db import models
from django.db.models.functions import Now

from planner.models.people import User

# Workers beat every second. Times are the database's, so machines' clocks need not agree.
SILENCE = datetime.timedelta(seconds=20)


class Status(models.TextChoices):
    QUEUED = "queued"
    RUNNING = "running"
    DONE = "done"
    FAILED = "failed"  # The input has no answer; the message says why.
    CRASHED = "crashed"  # The fault is ours or the machine's.
    CANCELLED = "cancelled"


UNFINISHED = (Status.QUEUED, Status.RUNNING)


class Queue(models.TextChoices):
    SINGLE = "single"
    BATCH = "batch"


class Job(models.Model):
    """The record of a piece of work. A broker message only says that this row is waiting."""

    # No owner: the example that exists before the first account does.
    owner = models.ForeignKey(User, models.PROTECT, null=True, related_name="+")
    task = models.CharField(max_length=20)
    queue = models.CharField(max_length=10, choices=Queue, default=Queue.SINGLE)
    status = models.CharField(max_length=10, choices=Status, default=Status.QUEUED, db_index=True)
    message = models.TextField(blank=True)
    progress = models.FloatField(default=0)
    step = models.CharField(max_length=100, blank=True)
    # Rises with every claim. Only the holder of the latest claim may store a result.
    attempt = models.PositiveIntegerField(default=0)
    times_lost = models.PositiveIntegerField(default=0)
    created_at = models.DateTimeField(auto_now_add=True)
    sent_at = models.DateTimeField(db_default=Now())
    started_at = models.DateTimeField(null=True)
    # A search has no one time limit. The limit is for each of its steps, and counts from here.
    step_started_at = models.DateTimeField(null=True)
    heartbeat_at = models.DateTimeField(null=True)
    finished_at = models.DateTimeField(null=True)

    def __str__(self) -> str:
        return f"{self.task} {self.pk}"

    @property
    def is_finished(self) -> bool:
        return self.status not in UNFINISHED

    @property
    def duration_s(self) -> float | None:
        if self.started_at is None or self.finished_at is None:
            return None
        return (self.finished_at - self.started_at).total_seconds()


class Worker(models.Model):
    name = models.CharField(max_length=200, unique=True)
    seen_at = models.DateTimeField()
    # How many of its consumers can work at once.
    cores = models.PositiveIntegerField(default=1)

    def __str__(self) -> str:
        return self.name

    @classmethod
    def alive(cls) -> models.QuerySet["Worker"]:
        return cls.objects.filter(seen_at__gt=Now() - SILENCE)

    @classmethod
    def cores_in_all(cls) -> int:
        return cls.alive().aggregate(cores=models.Sum("cores"))["cores"] or 1
