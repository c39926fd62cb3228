"""The web server's end of one of the pool's processes."""

import contextlib
import pickle
import queue
import shutil
import subprocess
import sys
import threading
from typing import Any

import psutil

from planner import scratch
from planner.memory import memory_mb_of
from planner.pool.messages import Said


class Child:
    def __init__(self) -> None:
        self._scratch = scratch.child_folder()
        # -P: a folder called "demand" or "planner" where the user stands must not shadow ours.
        command = [sys.executable, "-P", "-m", "planner.pool.process", self._scratch]
        # In a group of its own, it does not get the Ctrl-C that is meant for the web server.
        group = None if sys.platform == "win32" else 0
        self._process = psutil.Popen(
            command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, process_group=group
        )
        self._heard: queue.SimpleQueue[tuple[Said, Any]] = queue.SimpleQueue()
        threading.Thread(target=self._listen, daemon=True).start()

    @property
    def is_alive(self) -> bool:
        return self._process.poll() is None

    @property
    def memory_mb(self) -> float:
        return memory_mb_of(self._process.pid)

    def send(self, work: bytes | None) -> None:
        """None stops the work in hand. If the process has ended, `hear` says so."""
        with contextlib.suppress(OSError):
            pickle.dump(work, self._process.stdin)
            self._process.stdin.flush()

    def hear(self, timeout_s: float) -> tuple[Said | None, Any]:
        try:
            return self._heard.get(timeout=timeout_s)
        except queue.Empty:
            return None, None

    def kill(self) -> None:
        with contextlib.suppress(psutil.NoSuchProcess):
            self._process.kill()
        self._process.wait()
        with contextlib.suppress(OSError):
            self._process.stdin.close()
        shutil.rmtree(self._scratch, ignore_errors=True)

    def _listen(self) -> None:
        with self._process.stdout as output, contextlib.suppress(EOFError, pickle.PickleError):
            while True:
                self._heard.put(pickle.load(output))
        self._heard.put((Said.ENDED, None))
