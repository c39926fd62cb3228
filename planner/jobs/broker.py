"""The Celery application, and sending a job's id through its broker."""

import logging
from collections.abc import Iterable
from typing import Any

import pgmq
from celery import Celery
from django.conf import settings
from django.db import connection

from planner.models.jobs import Queue

TASK = "gridwright.perform"

log = logging.getLogger(__name__)
app = Celery("gridwright", fixups=[])
app.config_from_object("django.conf:settings", namespace="CELERY")

# pgmq would rebuild the connection string from five of its keywords. That loses TLS options, and
# fills any gap with postgres@localhost, where libpq, and so Django, has other defaults.
_pgmq_config: Any = pgmq.base.PGMQConfig
_pgmq_config.dsn = property(lambda config: config.conn_string)

# An idle consumer of the database's own queue sleeps until `send` wakes it. Kombu would have a
# trigger do that, and each consumer make it anew, under a lock that a frozen one would keep.
_pgmq_client: Any = pgmq.PGMQueue
_pgmq_client.enable_notify = lambda *_, **__: None


def send(jobs: Iterable[tuple[int, str]]) -> None:
    """Ids with their queues. A failure loses nothing: workers send again what still waits."""
    try:
        # A connection of its own each time: none goes stale, and none is left open across a fork.
        with app.connection_for_write() as broker:
            for job_id, queue in jobs:
                # Declaring a queue takes a lock, which a frozen worker could hold for ever.
                app.send_task(
                    TASK, [job_id], queue=queue, connection=broker, retry=False, declare=[]
                )
                _wake_consumers(queue)
    except Exception as error:
        log.warning("The broker did not take a job, which will be sent again: %s", error)


def _wake_consumers(queue: str) -> None:
    if settings.CELERY_BROKER_URL == settings.OWN_QUEUE:
        with connection.cursor() as cursor:
            cursor.execute("SELECT pg_notify(%s, '')", [f"pgmq.q_{queue}.INSERT"])


def install() -> None:
    """Make the queue's tables, where the database is also the broker."""
    if settings.CELERY_BROKER_URL != settings.OWN_QUEUE:
        return
    with connection.cursor() as cursor:
        cursor.execute("SELECT to_regclass('pgmq.meta')")
        if cursor.fetchone()[0] is None:
            pgmq.install_pgmq_from_sql(dsn=settings.CELERY_BROKER_TRANSPORT_OPTIONS["conn_string"])
            for queue in Queue.values:
                cursor.execute("SELECT pgmq.create(%s)", [queue])
