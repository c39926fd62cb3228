"""`gridwright serve`: the database, a worker and the web server, started and stopped together."""

import errno
import logging
import os
import signal
import socket
import subprocess
import sys
import threading
import time
from collections.abc import Callable
from contextlib import ExitStack

from demand.errors import InputError
from planner import disk, scratch
from planner.stack.database import connect, database, set_up_django, upgrade
from planner.stack.postgres import EmbeddedPostgres

WORKER_WAIT_S = 20
RESTART_PAUSE_S = 1
FULL_DISK_PAUSE_S = 3
PRUNE_EVERY_S = 3600
# Its value is the launcher's process id. A worker with this set stops when that process is gone.
LAUNCHER_VARIABLE = "GRIDWRIGHT_LAUNCHER_PID"

log = logging.getLogger(__name__)


def stop_signal() -> Callable[[], bool]:
    """Whether the process has been asked to stop."""
    received: list[int] = []
    for name in ("SIGINT", "SIGTERM", "SIGHUP"):
        number = getattr(signal, name, None)
        # Under nohup the hang-up is ignored on purpose.
        if number and (name != "SIGHUP" or signal.getsignal(number) != signal.SIG_IGN):
            signal.signal(number, lambda number, _: received.append(number))
    return lambda: bool(received)


def serve(host: str, port: int, *, with_worker: bool) -> None:
    should_stop = stop_signal()
    with _listen(host, port) as listener, database(exclusive=True) as postgres, ExitStack() as web:
        web.enter_context(scratch.own_folder())
        connect()
        upgrade()
        worker = _start_worker() if with_worker else None
        try:
            from planner.stack.web import serving

            # It ends before the database, or the requests that arrive meanwhile would fail.
            web.enter_context(serving(listener))
            if worker:
                _await_worker(worker, should_stop)
            _announce(host, listener.getsockname()[1])
            threading.Thread(target=_keep_pruning, daemon=True).start()
            while not should_stop():
                time.sleep(0.2)
                if postgres:
                    _keep_running(postgres)
                if worker and worker.poll() is not None:
                    log.warning("The worker stopped, and is started again")
                    time.sleep(RESTART_PAUSE_S)
                    worker = _start_worker()
        finally:
            if worker:
                _stop_worker(worker)


def _keep_running(postgres: EmbeddedPostgres) -> None:
    if postgres.has_died():
        log.warning("The database stopped, and is started again")
        time.sleep(RESTART_PAUSE_S)  # Its last connections need a moment to leave.
    elif postgres.has_lost_files():
        log.warning("The database's socket in the temporary folder is gone, so it is started again")
    else:
        return
    try:
        postgres.restart()
    except InputError:
        if disk.has_room():
            raise
        log.error("The disk is full. The database will start once there is room")
        time.sleep(FULL_DISK_PAUSE_S)


def work() -> None:
    """`gridwright worker`."""
    should_stop, launcher = stop_signal(), os.environ.get(LAUNCHER_VARIABLE)
    set_up_django()
    from planner.worker.supervisor import supervise

    def is_orphaned() -> bool:
        return launcher is not None and launcher != str(os.getppid())

    with scratch.own_folder():
        supervise(lambda: should_stop() or is_orphaned())


def _listen(host: str, port: int) -> socket.socket:
    try:
        family = socket.AF_INET6 if ":" in host else socket.AF_INET
        return socket.create_server((host, port), family=family)
    except (OSError, OverflowError) as error:
        if getattr(error, "errno", None) == errno.EADDRINUSE:
            problem = f"Port {port} is already in use, perhaps by another Gridwright."
        else:
            problem = f"Cannot listen on {host}, port {port}: {error}."
        raise InputError(f"{problem} Choose another with --port.") from None


def _keep_pruning() -> None:
    """Here and not in the worker, whose heartbeats must not wait while a large file is deleted."""
    from django.db import Error, connection

    from planner.services.pruning import prune

    while True:
        try:
            prune()
        except Error as error:
            log.warning("Pruning failed, and will be tried again: %s", error)
        connection.close()
        time.sleep(PRUNE_EVERY_S)


def _start_worker() -> subprocess.Popen[bytes]:
    return subprocess.Popen(
        # -P: a folder called "demand" or "planner" where the user stands must not shadow ours.
        [sys.executable, "-P", "-m", "planner", "worker"],
        env=os.environ | {LAUNCHER_VARIABLE: str(os.getpid())},
        stdin=subprocess.DEVNULL,
        # Not a session of its own: Linux shares the cores evenly among sessions, however nice.
        process_group=0,
    )


def _stop_worker(worker: subprocess.Popen[bytes]) -> None:
    worker.terminate()
    try:
        worker.wait(10)
    except subprocess.TimeoutExpired:
        os.killpg(worker.pid, signal.SIGKILL)
        worker.wait()


def _await_worker(worker: subprocess.Popen[bytes], should_stop: Callable[[], bool]) -> None:
    from planner.models import Worker

    deadline = time.monotonic() + WORKER_WAIT_S
    while not (Worker.alive().exists() or should_stop() or time.monotonic() > deadline):
        if worker.poll() is not None:
            raise InputError("The worker could not start; the reason is above.")
        time.sleep(0.1)


def _announce(host: str, port: int) -> None:
    from django.conf import settings
    from django.db import connection

    from planner.services.accounts import setup_path

    shown = {"0.0.0.0": "127.0.0.1", "::": "[::1]", "::1": "[::1]"}.get(host, host)
    address = settings.PUBLIC_URL or f"http://{shown}:{port}"
    if path := setup_path():
        print(f"Create the first admin account at this one-time address:\n\n    {address}{path}\n")
    print(f"Gridwright is running at {address}/ (Ctrl-C stops it)", flush=True)
    connection.close()
