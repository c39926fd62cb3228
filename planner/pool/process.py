"""One of the pool's processes. It does the work that comes on its input, and keeps its caches."""

import gc
import importlib
import os
import pickle
import queue
import shutil
import sys
import tempfile
import threading
from collections.abc import Callable

import django
from django.conf import settings
from django.db import close_old_connections
from numba.core import event

from optimizer.interruption import watched_by
from planner import scratch
from planner.pool.messages import Said, packed
from planner.pool.tasks import SupersededError

Say = Callable[[Said, object], None]


def serve(folder: str) -> None:
    tempfile.tempdir = folder
    say = _take_output()
    works: queue.SimpleQueue[bytes] = queue.SimpleQueue()
    stopped = threading.Event()
    threading.Thread(target=_listen, args=(works, stopped), daemon=True).start()

    django.setup()
    importlib.import_module(settings.ROOT_URLCONF)
    event.register("numba:compile", _CompileReporter(say))
    # The libraries' objects live for good, and need not be searched for garbage again and again.
    gc.freeze()
    say(Said.READY, None)

    def watch() -> None:
        if stopped.is_set():
            raise SupersededError

    with watched_by(watch):
        while True:
            say(*_perform(works.get()))


def _take_output() -> Say:
    """Whatever a library prints goes to the log, and not among the messages."""
    output = os.fdopen(os.dup(sys.stdout.fileno()), "wb")
    os.dup2(sys.stderr.fileno(), sys.stdout.fileno())

    def say(said: Said, content: object) -> None:
        try:
            pickle.dump((said, content), output)
            output.flush()
        except BrokenPipeError:
            _end()

    return say


def _listen(works: queue.SimpleQueue[bytes], stopped: threading.Event) -> None:
    """The input brings pickled work, or None to stop the work in hand."""
    try:
        while True:
            if (work := pickle.load(sys.stdin.buffer)) is None:
                stopped.set()
            else:
                stopped.clear()
                works.put(work)
    finally:
        _end()


def _end() -> None:
    """The web server is gone."""
    shutil.rmtree(tempfile.gettempdir(), ignore_errors=True)
    os._exit(1)


def _perform(work: bytes) -> tuple[Said, object]:
    try:
        close_old_connections()
        scratch.ensure()
        return Said.ANSWER, pickle.dumps(pickle.loads(work)())
    except Exception as error:
        return Said.ERROR, packed(error)


class _CompileReporter(event.Listener):
    def __init__(self, say: Say) -> None:
        self._say, self._depth = say, 0

    def on_start(self, _: event.Event) -> None:
        self._depth += 1
        if self._depth == 1:
            self._say(Said.COMPILING, True)

    def on_end(self, _: event.Event) -> None:
        self._depth -= 1
        if self._depth == 0:
            self._say(Said.COMPILING, False)


if __name__ == "__main__":
    serve(sys.argv[1])
