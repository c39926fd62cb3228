"""The search's speed: python -m benchmarks.search [PART...] [--against CHECKOUT] [--plot FILE]

large    Madison and Jakarta in one process each, and what more workers would do for them
suite    Both through the web server and its worker
workers  Madison on one worker and on two, each on a core of its own
curve    Madison's saving against CPU, beside that of another release's checkout
"""

import argparse
import heapq
import json
import os
import resource
import statistics
import subprocess
import sys
import tempfile
import time
from concurrent.futures import ProcessPoolExecutor
from contextlib import suppress
from multiprocessing import get_context
from pathlib import Path

import psutil

from benchmarks.suite import add_city_data, add_madison, add_worker, ended_run
from benchmarks.timing import print_machine, sample_folder
from optimizer.lines.search.tasks import climb
from optimizer.lines.search.workers import SearchWorkers, searching_with
from tests.support.cities import JAKARTA
from tests.support.solving import solved
from tests.support.street_cities import CITIES
from tests.support.suite import ROOT, prepared

PARTS = ("large", "suite", "workers", "curve")
SIMULATED_WORKERS = (2, 8, 32)
SHAPE_NOTICES = {"line_shapes", "directions_apart", "no_place_to_turn"}
# A first run loads the libraries and the city, as a worker that is in use has done already.
WARMING_EFFORT = 0.01
SEEDS = (0, 1, 2)
EFFORTS, EARLIER_EFFORTS = (0.1, 0.3, 1), (0.2, 1)


class TimedWorkers(SearchWorkers):
    """Notes the CPU seconds of each round's tasks, and when the search began and ended."""

    def __init__(self):
        self.rounds, self.began_s, self.ended_s = [], None, None

    def do(self, context, search_round):
        self.began_s = self.began_s or time.process_time()
        results, task_s = [], []
        for district in range(len(search_round.districts)):
            started = time.process_time()
            results.append(climb(context, search_round, district))
            task_s.append(time.process_time() - started)
        self.rounds.append(task_s)
        return results

    def rest(self):
        self.ended_s = time.process_time()

    def saved_s(self, workers):
        """If each task had gone to the first of so many workers to be free."""
        saved_s = 0
        for task_s in self.rounds:
            free_at_s = [0.0] * workers
            for seconds in task_s:
                heapq.heapreplace(free_at_s, free_at_s[0] + seconds)
            saved_s += sum(task_s) - max(free_at_s)
        return saved_s


def described(result):
    """A result is plain data here, as the API gives it."""
    built, today = result["built"], result["today"]
    codes = {notice["code"] for notice in result["notices"]}
    negative = "negative_lines" in codes
    return (
        f"saves {result['against_today']['saving_percent']:.1f}% with {built['fleet']:,} of "
        f"{today['fleet']:,} buses and {built['line_count']} lines, after "
        f"{result['search']['tries']:,} tries. Within limits: {built['within_limits']}. New lines "
        f"of negative worth: {negative}. Warnings of shape: {sorted(codes & SHAPE_NOTICES)}."
    )


def redesigned(name, folder, effort):
    if name == "Jakarta":
        problem = JAKARTA.problem(folder, network={"method": "redesign", "effort": effort})
    else:
        problem = CITIES[name].problem(folder, "redesign", effort=effort)
    started, workers = time.process_time(), TimedWorkers()
    with searching_with(workers):
        result = solved(problem.turned())
    cpu_s, search_s = time.process_time() - started, workers.ended_s - workers.began_s
    peak_gb = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 2**20
    print(f"{name} {described(result.document())}")
    print(f"  {cpu_s:.0f} s of CPU, {search_s:.0f} s of it in rounds, and {peak_gb:.1f} GB")
    for count in SIMULATED_WORKERS:
        saved_s = workers.saved_s(count)
        print(
            f"  Simulated, {count} workers: the rounds {search_s / (search_s - saved_s):.1f}× as "
            f"fast, and the whole run {cpu_s / (cpu_s - saved_s):.1f}×",
            flush=True,
        )
    return cpu_s


def large(folder, effort):
    cpu_s = {}
    for name in ("Madison", "Jakarta"):
        with ProcessPoolExecutor(1, get_context("spawn")) as fresh:
            cpu_s[name] = fresh.submit(redesigned, name, folder, effort).result()
    print(f"Jakarta takes {cpu_s['Jakarta'] / cpu_s['Madison']:.1f}× Madison's CPU")


def inputs_of(effort):
    return {"network": {"method": "redesign", "effort": effort}, "parameters": {"preset": "agency"}}


def followed(suite, dataset, inputs):
    """The ended run, its seconds, and the CPU seconds and peak gigabytes of all the processes."""
    used_s, peak_gb, largest_gb = {}, 0, 0
    before_s = {process: sum(process.cpu_times()[:2]) for process in suite.processes()}
    started, run = time.perf_counter(), suite.admin.start_run(dataset, **inputs)
    while not suite.admin.get(f"runs/{run}/state")["finished"]:
        sizes_gb = []
        for process in suite.processes():
            with suppress(psutil.Error):
                used_s[process] = sum(process.cpu_times()[:2]) - before_s.get(process, 0)
                sizes_gb.append(process.memory_full_info().pss / 2**30)
        peak_gb, largest_gb = max(peak_gb, sum(sizes_gb)), max(largest_gb, *sizes_gb)
        time.sleep(1)
    seconds = time.perf_counter() - started
    return suite.admin.get(f"runs/{run}"), seconds, sum(used_s.values()), (peak_gb, largest_gb)


def add_jakarta(suite, folder):
    """The ids of the city, with its feed, and of its synthetic trips."""
    admin = suite.make_admin()
    city = admin.post("cities", name="Jakarta", time_zone="Asia/Jakarta")["id"]
    trips = admin.upload(city, folder / JAKARTA.flows, scale=JAKARTA.scale)
    add_city_data(admin, city, "feed", folder / JAKARTA.feeds[0])
    return city, trips["dataset"]


def cpu_in_suite_s(name, add_city, folder, inputs):
    with tempfile.TemporaryDirectory() as scratch, prepared(scratch) as suite:
        _, dataset = add_city(suite, folder)
        run, seconds, cpu_s, (peak_gb, largest_gb) = followed(suite, dataset, inputs)
    print(f"In the suite, {name} {described(run['result'])}")
    print(
        f"  {seconds:.0f} s, {cpu_s:.0f} s of CPU and {peak_gb:.1f} GB in all its processes, "
        f"of which the largest has {largest_gb:.1f} GB",
        flush=True,
    )
    return cpu_s


def in_suite(folder, effort):
    madison_s = cpu_in_suite_s("Madison", add_madison, folder, inputs_of(effort))
    inputs = inputs_of(effort) | {"city": {"date": JAKARTA.date}}
    jakarta_s = cpu_in_suite_s("Jakarta", add_jakarta, folder, inputs)
    print(f"In the suite, Jakarta takes {jakarta_s / madison_s:.1f}× Madison's CPU")


def on_workers(folder, effort):
    cores, found, dataset = sorted(os.sched_getaffinity(0)), [], None
    with tempfile.TemporaryDirectory() as scratch, prepared(scratch, "--no-worker") as suite:
        for count, core in enumerate(cores[:2], 1):
            # A worker keeps the cores that it was started on.
            os.sched_setaffinity(0, {core})
            add_worker(suite, count)
            os.sched_setaffinity(0, cores)
            dataset = dataset or add_madison(suite, folder)[1]
            ended_run(suite, suite.admin.start_run(dataset, **inputs_of(WARMING_EFFORT)))
            found.append(ended_run(suite, suite.admin.start_run(dataset, **inputs_of(effort))))
    (one, one_s), (two, two_s) = found
    is_same = one["result"]["built"]["lines"] == two["result"]["built"]["lines"]
    print(
        f"Madison takes {one_s:.0f} s on one worker and {two_s:.0f} s on two, which is "
        f"{one_s / two_s:.2f}× as fast. The same plan: {is_same}."
    )


def curve_of(checkout, efforts, *more):
    """By effort: the mean CPU seconds and saving of a few seeds."""

    def once(effort, seed):
        command = [sys.executable, ROOT / "benchmarks" / "search_once.py", effort, seed, *more]
        environment = os.environ | {"PYTHONPATH": str(checkout)}
        return json.loads(subprocess.check_output(map(str, command), cwd=checkout, env=environment))

    once(0.001, 0)  # Compiling is no part of the time.
    points = []
    for effort in efforts:
        seconds, savings = zip(*(once(effort, seed) for seed in SEEDS), strict=True)
        points.append((statistics.mean(seconds), statistics.mean(savings)))
        each = ", ".join(f"{saving:.1f}" for saving in savings)
        print(
            f"  effort {effort}: {points[-1][0]:.0f} s, {points[-1][1]:.1f}% ({each})", flush=True
        )
    return points


def curve(folder, against, plot):
    """Release 0.2 let a line with few stops be any amount quicker than today's buses.

    So does this one if the stop delay is stated, and it is stated as what both learn from the feed.
    """
    stop_delay_s = 60 * CITIES["Madison"].problem(folder, "redesign").peak_hour.roads.paces.stop_min
    print("This release")
    curves = {"This release": curve_of(ROOT, EFFORTS, stop_delay_s)}
    if against:
        print("The earlier release")
        curves["Release 0.2"] = curve_of(against.resolve(), EARLIER_EFFORTS)
    if plot:
        draw(curves, plot)


def draw(curves, path):
    from matplotlib.figure import Figure

    figure = Figure(figsize=(6.4, 3.6), layout="constrained")
    axes = figure.subplots()
    for (name, points), marker in zip(curves.items(), "os", strict=False):
        axes.plot(*zip(*points, strict=True), marker=marker, label=name)
    axes.set(xlabel="CPU seconds", ylabel="Weighted time saved, by frequencies (%)", xlim=(0, None))
    axes.set_title(f"Madison's redesign: the mean of {len(SEEDS)} seeds")
    axes.grid(alpha=0.3)
    axes.legend(loc="lower right")
    figure.savefig(path, dpi=110)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", default=PARTS, help=", ".join(PARTS))
    parser.add_argument("--effort", type=float, default=1)
    parser.add_argument("--against", type=Path, help="a checkout of release 0.2")
    parser.add_argument("--plot", type=Path, help="a file for the picture of the curves")
    options = parser.parse_args()
    print_machine()
    if not (folder := sample_folder("The search")):
        return
    for name, part in (("large", large), ("suite", in_suite), ("workers", on_workers)):
        if name in options.parts:
            part(folder, options.effort)
    if "curve" in options.parts:
        curve(folder, options.against, options.plot)


if __name__ == "__main__":
    main()
