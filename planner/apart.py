"""Call a function in a process of its own, since a thread cannot be stopped inside a library."""

import contextlib
import os
import pickle
import subprocess
import sys
import tempfile
import threading
from collections.abc import Callable
from pathlib import Path
from typing import TypeVar

from demand.errors import InputError
from optimizer.interruption import check_in

T = TypeVar("T")
CHECK_EVERY_S = 0.05
CALL, ANSWER = "call", "answer"


def call(work: Callable[[], T]) -> T:
    """`work` must pickle, and need no Django. Its process is killed when `check_in` raises."""
    with tempfile.TemporaryDirectory(prefix="gridwright-apart-") as folder:
        Path(folder, CALL).write_bytes(pickle.dumps(work))
        command = [sys.executable, "-P", "-m", __name__, folder]
        # Its own scratch files go in this folder too, as a killed process clears nothing away.
        environment = os.environ | {"TMPDIR": folder}
        with subprocess.Popen(
            command, env=environment, stdin=subprocess.PIPE, start_new_session=True
        ) as process:
            try:
                while process.poll() is None:
                    check_in()
                    with contextlib.suppress(subprocess.TimeoutExpired):
                        process.wait(CHECK_EVERY_S)
            finally:
                process.kill()
        if process.returncode:
            raise RuntimeError(f"The process for the work ended with status {process.returncode}.")
        answer, refusal = pickle.loads(Path(folder, ANSWER).read_bytes())
    if refusal is not None:
        raise InputError(refusal)
    return answer


def _answer(folder: Path) -> None:
    threading.Thread(target=_end_with_the_caller, daemon=True).start()
    work = pickle.loads((folder / CALL).read_bytes())
    try:
        answer, refusal = work(), None
    except InputError as error:
        answer, refusal = None, str(error)
    (folder / ANSWER).write_bytes(pickle.dumps((answer, refusal)))


def _end_with_the_caller() -> None:
    """Nothing is ever sent down the pipe, so this returns only when its other end is gone."""
    os.read(sys.stdin.fileno(), 1)
    os._exit(1)


if __name__ == "__main__":
    _answer(Path(sys.argv[1]))
