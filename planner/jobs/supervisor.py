"""The worker's main process. It never solves, so no job can delay a heartbeat or a recovery."""

import datetime
import logging
import os
import socket
import time
from collections.abc import Callable

from django.conf import settings
from django.db import Error, close_old_connections
from django.db.models.functions import Now

from planner.jobs.claims import Claim, Outcome
from planner.jobs.lanes import Lane
from planner.jobs.recovery import recover
from planner.models import Job, Worker
from planner.models.jobs import SILENCE, Queue, Status

TICK_S = 0.5
RESTART_PAUSE_S = 2
# A consumer can come out of a broker's outage alive but deaf, as after a failed acknowledgement.
DEAF_AFTER_S = 10

log = logging.getLogger(__name__)


def supervise(should_stop: Callable[[], bool]) -> None:
    name = f"{socket.gethostname()}:{os.getpid()}"
    # One lane takes no batch work, so a single run never waits for somebody's sweep.
    lanes = [Lane([Queue.SINGLE]), *(Lane(Queue.values) for _ in range(settings.WORKER_SLOTS))]
    idle_before: set[Lane] = set()
    waiting_since: dict[str, float] = {}
    try:
        while not should_stop():
            try:
                close_old_connections()
                for index, lane in enumerate(lanes):
                    lanes[index] = _tend(lane, waiting_since)
                if any(lane.is_ready for lane in lanes):
                    Worker.objects.update_or_create(name=name, defaults={"seen_at": Now()})
                idle = {lane for lane in lanes if lane.is_ready and not lane.claim}
                waiting = recover({queue for lane in idle & idle_before for queue in lane.queues})
                waiting_since = {q: waiting_since.get(q, time.monotonic()) for q in waiting}
                idle_before = idle
            except Error as error:
                log.warning("Waiting for the database: %s", str(error).strip().splitlines()[0])
                time.sleep(RESTART_PAUSE_S)
            time.sleep(TICK_S)
    finally:
        _stop(lanes, name)


def _tend(lane: Lane, waiting_since: dict[str, float]) -> Lane:
    """The same lane, or its replacement."""
    claim, now = lane.claim, time.monotonic()
    if not lane.process.is_alive():
        if claim:
            claim.lose()
        # A lane that cannot reach the broker dies at once; do not spin on it.
        if now - lane.started_at < RESTART_PAUSE_S:
            return lane
    elif claim:
        if _may_go_on(claim) or lane.claim != claim:
            return lane
    else:
        work_since = min(waiting_since.get(queue, now) for queue in lane.queues)
        if now - max(work_since, lane.active_at) < DEAF_AFTER_S:
            return lane
        log.warning("A lane stays idle while jobs wait, and is replaced")
    lane.kill()
    if claim := lane.claim:
        claim.release()  # In case it took a job in its last instant.
    return Lane(lane.queues)


def _may_go_on(claim: Claim) -> bool:
    limit = datetime.timedelta(seconds=settings.JOB_TIME_LIMIT_S)
    if claim.held.filter(started_at__gt=Now() - limit).update(heartbeat_at=Now()):
        return True
    message = (
        f"Stopped at the time limit of {settings.JOB_TIME_LIMIT_S} s. Use larger cells or the gp "
        "solver, or ask your admin to raise the limit."
    )
    if claim.finish(Outcome(Status.FAILED, message)):
        log.warning("job=%s reached the time limit", claim.job_id)
        return False
    # A lane that has just stored its own result only needs a moment to say that it is free.
    ended = (Status.DONE, Status.FAILED, Status.CRASHED)
    return Job.objects.filter(pk=claim.job_id, attempt=claim.attempt, status__in=ended).exists()


def _stop(lanes: list[Lane], name: str) -> None:
    for lane in lanes:
        lane.kill()
    try:
        for lane in lanes:
            if claim := lane.claim:
                claim.release()
        Worker.objects.filter(name=name).delete()
        Worker.objects.filter(seen_at__lt=Now() - SILENCE).delete()
    except Error:
        log.warning("Stopped without the database. Its jobs will be recovered at the next start.")
