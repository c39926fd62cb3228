"""Follow a search in a terminal, and let Ctrl-C end it with the best plan so far."""

import os
import signal
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager

from optimizer.lines.search.workers import AllCores, Progress, searching_with

STOPPING = b"\nStopping, to keep the best plan. Ctrl-C again gives up.\n"


class Attended(AllCores):
    def __init__(self) -> None:
        super().__init__()
        self.has_begun = self.is_stopped = False

    def hear(self, progress: Progress) -> None:
        if sys.stderr.isatty():
            if not self.has_begun:
                print("Searching. Ctrl-C stops early, and keeps the best plan.", file=sys.stderr)
            print(_told(progress), file=sys.stderr)
        self.has_begun = True

    def wants_to_stop(self) -> bool:
        return self.is_stopped

    def interrupt(self, *_: object) -> None:
        """Before the search begins there is nothing to keep."""
        if self.is_stopped or not self.has_begun:
            raise KeyboardInterrupt
        self.is_stopped = True
        # A signal may come in the middle of a print, and print cannot be entered twice.
        os.write(2, STOPPING)


def _told(progress: Progress) -> str:
    share, best_min = progress.curve[-1]
    today = f", from {progress.todays_min:.2f} today" if progress.todays_min else ""
    return f"{share:4.0%}  {best_min:.2f} weighted minutes a trip{today}, on the search's points"


@contextmanager
def attended() -> Iterator[None]:
    workers = Attended()
    is_main = threading.current_thread() is threading.main_thread()
    # A command that was started to ignore Ctrl-C, as in a script's background, goes on doing so.
    may_listen = is_main and signal.getsignal(signal.SIGINT) is signal.default_int_handler
    if may_listen:
        signal.signal(signal.SIGINT, workers.interrupt)
    try:
        with searching_with(workers):
            yield
    finally:
        if may_listen:
            signal.signal(signal.SIGINT, signal.default_int_handler)
