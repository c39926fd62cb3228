"""Work for the pool's processes, which import it by its name."""

import os
import tempfile
import time

from demand.errors import SettingsError
from optimizer.interruption import check_in

_held = []


def hold(gate, *, checks_in=True):
    """Notes its process and a scratch folder beside the gate, then waits for that file."""
    with gate.with_suffix(".log").open("a") as log:
        log.write(f"{os.getpid()} {tempfile.mkdtemp()}\n")
    while not gate.exists():
        if checks_in:
            check_in()
        time.sleep(0.01)
    return gate.name


def keep(megabytes):
    _held.append(b"x" * (megabytes << 20))
    return os.getpid()


def refuse():
    raise SettingsError({"limits.max_fleet": "is too few."})


def compile_until(gate):
    """As numba reports a compilation."""
    from numba.core import event

    with event.trigger_event("numba:compile"):
        return hold(gate)
