"""How much memory another process holds."""

import psutil

from demand.limits import MEGABYTE


def memory_mb_of(pid: int | None) -> float:
    """Nothing for one that has ended."""
    try:
        return psutil.Process(pid).memory_info().rss / MEGABYTE
    except psutil.NoSuchProcess:
        return 0
