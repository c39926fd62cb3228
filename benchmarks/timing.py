"""What the benchmarks share."""

import os
import platform
import statistics
import subprocess
import sys
import time
from pathlib import Path

from demand.readers.reading import File


def median_s(action, budget_s=2.0, clock=time.perf_counter):
    """The median time over as many calls as fit the budget, and the last call's value."""
    times = []
    while sum(times) < budget_s:
        started = clock()
        value = action()
        times.append(clock() - started)
    return statistics.median(times), value


def measured(*command):
    """Seconds, peak megabytes and output of a fresh process."""
    started = time.perf_counter()
    with subprocess.Popen([sys.executable, *map(str, command)], stdout=subprocess.PIPE) as process:
        output = process.stdout.read()
        _, status, usage = os.wait4(process.pid, 0)
    if status:
        sys.exit(f"{command} failed")
    return time.perf_counter() - started, usage.ru_maxrss / 1024, output


def sample_folder(city):
    if not (folder := os.environ.get("GRIDWRIGHT_SAMPLE_DATA")):
        print(f"{city} is skipped: set GRIDWRIGHT_SAMPLE_DATA.")
    return folder and Path(folder)


def washington_files():
    """LODES flows, crosswalk and boundary, or None without the sample data."""
    if not (folder := sample_folder("Washington")):
        return None
    names = ("dc_od_main_JT00_2023.csv.gz", "dc_xwalk.csv.gz", "dc-boundary.geojson")
    return [File.at(folder / "dc-lodes" / name) for name in names]


def print_machine():
    print(f"{os.cpu_count()} cores, {platform.machine()}, Python {platform.python_version()}\n")
