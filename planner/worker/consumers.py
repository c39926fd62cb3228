"""A consumer is a process of the worker that takes jobs from its queues, one at a time."""

import multiprocessing
import os
import shutil
import signal
import tempfile
import threading
import time
import warnings
from collections.abc import Sequence

from celery import signals
from celery.exceptions import SecurityWarning
from django.conf import settings
from django.db import connections

from planner import scratch
from planner.jobs.broker import TASK, app
from planner.jobs.claims import Claim
from planner.memory import memory_mb_of
from planner.models.jobs import Queue
from planner.worker.helping import Place
from planner.worker.tasks import perform_in_consumer

# Forking shares the loaded libraries, so a consumer is replaced in milliseconds.
_processes = multiprocessing.get_context("fork")


class Consumer:
    """Made and watched by the supervisor, which reads its claim from shared memory."""

    def __init__(self, queues: Sequence[str], place: Place) -> None:
        self.queues, self.place = queues, place
        place.clear()
        self._claim = _processes.RawArray("q", 2)
        self._ready = _processes.RawValue("b", 0)
        self._scratch = scratch.child_folder()
        self.started_at = time.monotonic()
        self._active_at = _processes.RawValue("d", self.started_at)
        connections.close_all()
        self.process = _processes.Process(target=self._consume, args=(os.getpid(),))
        self.process.start()

    @property
    def claim(self) -> Claim | None:
        return Claim(*self._claim) if self._claim[0] else None

    @property
    def is_ready(self) -> bool:
        return bool(self._ready.value)

    @property
    def is_idle(self) -> bool:
        return self.is_ready and not self.claim

    @property
    def active_at(self) -> float:
        """When it last dealt with a message, on the monotonic clock."""
        return self._active_at.value

    @property
    def memory_mb(self) -> float:
        return memory_mb_of(self.process.pid)

    def kill(self) -> None:
        self.process.kill()
        self.process.join()
        shutil.rmtree(self._scratch, ignore_errors=True)

    def _consume(self, supervisor_pid: int) -> None:
        signal.signal(signal.SIGTERM, signal.SIG_DFL)
        # People who wait at a page go first, then single jobs, then the batches.
        os.nice(settings.WORKER_NICENESS * (2 if Queue.BATCH in self.queues else 1))
        tempfile.tempdir = self._scratch
        threading.Thread(target=self._follow, args=(supervisor_pid,), daemon=True).start()

        def show(claim: Claim) -> None:
            # The id goes last, so the supervisor never sees it beside an older attempt.
            self._claim[1], self._claim[0] = claim.attempt, claim.job_id

        @app.task(name=TASK)
        def perform(job_id: int) -> None:
            try:
                perform_in_consumer(job_id, self.place, show)
            finally:
                self.place.free()
                self._active_at.value = time.monotonic()
                self._claim[0] = 0

        def ready(**_: object) -> None:
            self._ready.value = 1

        # Any receiver here tells Celery to leave logging as Django has set it up.
        signals.setup_logging.connect(lambda **_: None, weak=False)
        signals.worker_ready.connect(ready, weak=False)
        # Its warning about root is for workers that unpickle messages. Ours are one JSON number.
        warnings.simplefilter("ignore", SecurityWarning)
        app.Worker(
            hostname=f"consumer-{os.getpid()}",
            queues=list(self.queues),
            pool="solo",
            concurrency=1,
            quiet=True,
            without_gossip=True,
            without_mingle=True,
            without_heartbeat=True,
        ).start()

    def _follow(self, supervisor_pid: int) -> None:
        while os.getppid() == supervisor_pid:
            time.sleep(0.5)
        shutil.rmtree(self._scratch, ignore_errors=True)
        os._exit(1)
