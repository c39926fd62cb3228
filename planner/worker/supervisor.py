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
from planner.jobs.recovery import recover
from planner.models import Job, LiveSearch, Worker
from planner.models.jobs import SILENCE, Queue, Status
from planner.worker.consumers import Consumer
from planner.worker.helping import places_for
from transit.cores import cores

TICK_S = 0.5
RESTART_PAUSE_S = 2
# A consumer can come out of a broker's outage alive but deaf, as after a failed acknowledgement.
DEAF_AFTER_S = 10
# A consumer that is idle for less may well be wanted for the same city again.
RESTING_AFTER_S = 10

log = logging.getLogger(__name__)


def supervise(should_stop: Callable[[], bool]) -> None:
    name = f"{socket.gethostname()}:{os.getpid()}"
    # One consumer takes no batch work, so a single run never waits for somebody's sweep.
    first, *others = places_for(1 + settings.WORKER_SLOTS, cores())
    consumers = [Consumer([Queue.SINGLE], first)]
    consumers += [Consumer(Queue.values, place) for place in others]
    idle_before: set[Consumer] = set()
    waiting_since: dict[str, float] = {}
    try:
        while not should_stop():
            try:
                close_old_connections()
                for index, consumer in enumerate(consumers):
                    consumers[index] = _tend(consumer, waiting_since)
                if any(consumer.is_ready for consumer in consumers):
                    _show_alive(name, min(len(consumers), cores()))
                idle = {consumer for consumer in consumers if consumer.is_idle}
                still_idle = idle & idle_before
                waiting = recover({queue for consumer in still_idle for queue in consumer.queues})
                waiting_since = {q: waiting_since.get(q, time.monotonic()) for q in waiting}
                idle_before = idle
            except Error as error:
                log.warning("Waiting for the database: %s", str(error).strip().splitlines()[0])
                time.sleep(RESTART_PAUSE_S)
            time.sleep(TICK_S)
    finally:
        _stop(consumers, name)


def _show_alive(name: str, at_once: int) -> None:
    if not Worker.objects.filter(name=name).update(seen_at=Now()):
        Worker.objects.create(name=name, seen_at=Now(), cores=at_once)


def _tend(consumer: Consumer, waiting_since: dict[str, float]) -> Consumer:
    """The same consumer, or its replacement."""
    claim, now = consumer.claim, time.monotonic()
    if not consumer.process.is_alive():
        if claim:
            claim.lose()
        # A consumer that cannot reach the broker dies at once; do not spin on it.
        if now - consumer.started_at < RESTART_PAUSE_S:
            return consumer
    elif claim:
        if _may_go_on(claim) or consumer.claim != claim:
            return consumer
    elif _holds_needless_memory(consumer):
        log.info("An idle consumer holds %.0f MB, and is replaced", consumer.memory_mb)
    else:
        work_since = min(waiting_since.get(queue, now) for queue in consumer.queues)
        if now - max(work_since, consumer.active_at) < DEAF_AFTER_S:
            return consumer
        log.warning("A consumer stays idle while jobs wait, and is replaced")
    consumer.kill()
    if claim := consumer.claim:
        claim.release()  # In case it took a job in its last instant.
    return Consumer(consumer.queues, consumer.place)


def _holds_needless_memory(consumer: Consumer) -> bool:
    """It keeps the cities of its last few jobs, and only its end gives all that memory back."""
    has_worked = consumer.active_at > consumer.started_at
    if not has_worked or time.monotonic() - consumer.active_at < RESTING_AFTER_S:
        return False
    return consumer.place.has_done_helping or consumer.memory_mb > settings.WORKER_KEPT_MEMORY_MB


def _may_go_on(claim: Claim) -> bool:
    limit = datetime.timedelta(seconds=settings.JOB_TIME_LIMIT_S)
    if claim.held.filter(step_started_at__gt=Now() - limit).update(heartbeat_at=Now()):
        return True
    advice = "Use larger cells or the gp solver, or ask your admin to raise the limit."
    if LiveSearch.objects.filter(run=claim.job_id).exists():
        advice = "One step of the search took that long. Ask your admin to raise the limit."
    message = f"Stopped at the time limit of {settings.JOB_TIME_LIMIT_S} s. {advice}"
    if claim.finish(Outcome(Status.FAILED, message)):
        log.warning("job=%s reached the time limit", claim.job_id)
        return False
    # A consumer that has just stored its own result only needs a moment to say that it is free.
    ended = (Status.DONE, Status.FAILED, Status.CRASHED)
    return Job.objects.filter(pk=claim.job_id, attempt=claim.attempt, status__in=ended).exists()


def _stop(consumers: list[Consumer], name: str) -> None:
    for consumer in consumers:
        consumer.kill()
    try:
        for consumer in consumers:
            if claim := consumer.claim:
                claim.release()
        Worker.objects.filter(name=name).delete()
        Worker.objects.filter(seen_at__lt=Now() - SILENCE).delete()
    except Error:
        log.warning("Stopped without the database. Its jobs will be recovered at the next start.")
