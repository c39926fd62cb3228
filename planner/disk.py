"""Tell a full disk from other faults."""

import errno
import os
import shutil
import tempfile
from pathlib import Path

import psycopg

from demand.errors import InputError
from demand.limits import MEGABYTE
from planner import environment
from planner.errors import DiskFullError

# PostgreSQL stops if it cannot begin a new 16 MB file of its log, so the alarm comes earlier.
LEAST_FREE_BYTES = 64 * MEGABYTE
NO_ROOM = (errno.ENOSPC, errno.EDQUOT, errno.EFBIG)


def free_bytes() -> int:
    """On the disk of the data folder, which holds the embedded database and temporary files."""
    try:
        folder = environment.data_dir()
    except InputError:
        folder = Path(tempfile.gettempdir())
    return shutil.disk_usage(folder).free


def has_room() -> bool:
    return free_bytes() >= LEAST_FREE_BYTES


def is_cause_of(error: BaseException | None) -> bool:
    """Also of an error that took its place, as when a reader calls its file damaged."""
    while error is not None:
        if _says_full(error):
            return True
        error = error.__cause__ or error.__context__
    return False


def _says_full(error: BaseException) -> bool:
    if isinstance(error, DiskFullError | psycopg.errors.DiskFull):
        return True
    if isinstance(error, OSError):
        return error.errno in NO_ROOM
    if isinstance(error, psycopg.OperationalError) and error.sqlstate is None:
        # The connection is lost. A database that cannot write its log stops without a word.
        return not has_room()
    # DuckDB gives only the system's words.
    is_duckdbs = "duckdb" in type(error).__module__ and type(error).__name__ == "IOException"
    return is_duckdbs and any(os.strerror(number) in str(error) for number in NO_ROOM)
