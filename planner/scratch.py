"""Temporary files go in the data folder, where no cleaner of the system's removes them."""

import os
import secrets
import shutil
import sys
import tempfile
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

from demand.errors import InputError
from planner import environment

FOLDER = "scratch"


@contextmanager
def own_folder() -> Iterator[None]:
    """Give this process a folder for `tempfile`, and delete those that killed processes left."""
    with ExitStack() as cleanup:
        parent = _parent()
        if parent is None or sys.platform == "win32":
            folder = tempfile.mkdtemp(prefix="gridwright-")
        else:
            # Under the parent's lock, no other process finds the new folder before it is locked.
            with _locked(parent, wait=True):
                _delete_abandoned(parent)
                folder = tempfile.mkdtemp(dir=parent)
                cleanup.enter_context(_locked(Path(folder), wait=True))
        cleanup.callback(shutil.rmtree, folder, ignore_errors=True)
        cleanup.callback(setattr, tempfile, "tempdir", tempfile.tempdir)
        tempfile.tempdir = folder
        yield


def child_folder() -> str:
    """A name for a child process's folder. The parent deletes it when the child ends."""
    return str(Path(tempfile.gettempdir(), secrets.token_hex(6)))


def ensure() -> None:
    """Make this process's folder, if it is not there yet or somebody has deleted it."""
    folder = Path(tempfile.gettempdir())
    for missing in reversed([own for own in (folder, *folder.parents) if not own.exists()]):
        missing.mkdir(mode=0o700, exist_ok=True)


def _parent() -> Path | None:
    """With an external database and a given secret key, there need be no data folder."""
    try:
        parent = environment.data_dir() / FOLDER
        parent.mkdir(mode=0o700, exist_ok=True)
    except (InputError, OSError):
        return None
    return parent if os.access(parent, os.W_OK) else None


def _delete_abandoned(parent: Path) -> None:
    for folder in parent.iterdir():
        # Its process may be alive, or may have cleared it away this moment.
        with suppress(OSError), _locked(folder, wait=False):
            shutil.rmtree(folder)


@contextmanager
def _locked(folder: Path, *, wait: bool) -> Iterator[None]:
    """The system drops the lock when its holder dies, so it can never go stale."""
    import fcntl

    descriptor = os.open(folder, os.O_RDONLY)
    try:
        fcntl.flock(descriptor, fcntl.LOCK_EX if wait else fcntl.LOCK_EX | fcntl.LOCK_NB)
        yield
    finally:
        os.close(descriptor)
