"""Ten busy planners and a search, in Madison: python -m benchmarks.team [MINUTES [PAUSE_S]]

A busy planner never takes a break. Each has a scenario of their own, with its own value of time,
and does this over and over:

- five previews of a grid, each with a new fleet cap: its sketch and its figures at once, as the
  page asks for them. A preview's time is until its figures have come;
- five edits of today's network: a drag, a stop removed or a new headway, and then the new figures.
  An edit's time is of both requests together;
- a look at one page.

After each answer they look at it for PAUSE_S on average, which is 3 s unless given. No two
requests are alike, so no answer is shared. Meanwhile a redesign is always being searched for.
"Alone" is the same planners taking turns, with no search, before the crowd and again after it.
Two minutes of the crowd come first and are not timed, so that both find the caches filled.
"""

import itertools
import random
import statistics
import sys
import tempfile
import time
from collections import defaultdict
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress

import psutil

from benchmarks.suite import add_madison, first_inputs, signed_in
from benchmarks.timing import print_machine, sample_folder
from tests.support.suite import Client, Suite

PLANNERS, STRETCH = 10, 5
USUAL_MINUTES, USUAL_PAUSE_S = 2, 3
WARMING_MINUTES = 2
ASIDE_DEG = (0.003, 0.006)
PAGES = ("/runs/", "/scenarios/", "/cities/", "/")
SETTINGS = {
    "GRIDWRIGHT_WORKER_SLOTS": "",
    "GRIDWRIGHT_WORKER_NICENESS": "",
    "GRIDWRIGHT_PREVIEW_SECONDS": "",
}


class Planner:
    def __init__(self, suite, dataset, number):
        self.api, self.browser = suite.add_user(f"user{number}"), signed_in(suite, f"user{number}")
        self.sketching = Client(suite.url, self.api.token)
        self.dataset, self.chance = dataset, random.Random(number)
        self.grid = first_inputs(None)
        self.grid["parameters"]["value_of_time_per_hr"] = 15 + number / 2
        today = self.grid | {"network": {"method": "today"}}
        self.api.run(dataset, **today)
        self.opened = self.api.post("editing/open", dataset=dataset, inputs=today)
        self.lines = [line for line in self.opened["lines"] if not line["fixed"]]
        self.inputs = self.opened["inputs"]
        self.caps = itertools.cycle(self.chance.sample(range(90, 260), 170))
        steps = [self.preview] * STRETCH + [self.edit] * STRETCH + [self.page]
        self.steps = itertools.islice(itertools.cycle(steps), number, None)

    def preview(self):
        inputs = self.grid | {"limits": {"max_fleet": next(self.caps)}}
        body = {"dataset": self.dataset, "inputs": inputs, "page": "scenario"}
        with ThreadPoolExecutor(1) as beside:
            beside.submit(self.sketching.request, "POST", "preview", json=body | {"stage": "lines"})
            return self.api.request("POST", "preview", json=body)

    def edit(self):
        line = self.chance.choice(self.lines)
        at = self.chance.choice(line["stops"][1:-1])["at"]
        edits = [
            {"action": "drag", "at": at, "to": [own + self.aside_deg() for own in at]},
            {"action": "remove-stop", "at": at},
            {"action": "set", "headway_min": round(self.chance.uniform(10, 60), 1)},
        ]
        edit = self.chance.choice(edits) | {"line": line["id"]}
        body = {"dataset": self.dataset, "inputs": self.inputs}
        changed = self.api.request("POST", "editing/change", json=body | {"edit": edit})
        if not changed.ok:
            return changed
        self.inputs = changed.json()["inputs"]
        body |= {"inputs": self.inputs, "page": "editor"}
        return self.api.request("POST", "editing/figures", json=body)

    def aside_deg(self):
        return self.chance.choice((-1, 1)) * self.chance.uniform(*ASIDE_DEG)

    def page(self):
        # Each stretch of edits begins at today's network, so that the work stays the same.
        self.inputs = self.opened["inputs"]
        return self.browser.get(self.api.url + self.chance.choice(PAGES))


class Log:
    def __init__(self):
        self.seconds, self.refusals = defaultdict(list), defaultdict(int)

    def time(self, step):
        started = time.perf_counter()
        status = step().status_code
        # A 400 is a drag to where the line goes already, or to where no bus can.
        if status == 200:
            self.seconds[step.__name__].append(time.perf_counter() - started)
        else:
            self.refusals[f"{step.__name__} {status}"] += 1


def take_turns(planners, log, rounds):
    for planner in planners:
        for step in (planner.preview, planner.edit, planner.page) * rounds:
            log.time(step)


def work(planner, log, end, pause_s):
    while time.monotonic() < end:
        time.sleep(pause_s * planner.chance.uniform(0.5, 1.5))
        log.time(next(planner.steps))


def memory_mb(suite):
    """Resident, of the web process and of its pool's processes together."""
    web, pool_mb = psutil.Process(suite.launcher.pid), 0
    for child in web.children():
        with suppress(psutil.NoSuchProcess):
            if "planner.pool.process" in child.cmdline():
                pool_mb += child.memory_info().rss / 2**20
    return web.memory_info().rss / 2**20, pool_mb


def others_cpu_s(suite):
    """All that the machine has used, less this benchmark and its suite."""
    machine, ours_s = psutil.cpu_times(), time.process_time()
    for process in suite.processes():
        with suppress(psutil.NoSuchProcess):
            ours_s += sum(process.cpu_times()[:4])
    return machine.user + machine.nice + machine.system - ours_s


def crowd(suite, dataset, planners, minutes, pause_s):
    """Gives the log, the memory at each second, and how many searches ended."""
    log, memory, searches = Log(), [], []
    admin, end = suite.admin, time.monotonic() + 60 * minutes
    with ThreadPoolExecutor(PLANNERS) as threads:
        working = [threads.submit(work, planner, log, end, pause_s) for planner in planners]
        while not all(own.done() for own in working):
            if not searches or admin.get(f"runs/{searches[-1]}/state")["finished"]:
                searches.append(admin.post("runs/redesign", dataset=dataset)["id"])
            memory.append(memory_mb(suite))
            time.sleep(1)
        for own in working:
            own.result()
    admin.request("POST", f"runs/{searches[-1]}/cancel")
    return log, memory, [admin.get(f"runs/{pk}/state")["status"] for pk in searches[:-1]]


def report(alone, busy, memory, searches):
    for kind in ("preview", "edit", "page"):
        alone_s, busy_s = (statistics.median(log.seconds[kind]) for log in (alone, busy))
        print(
            f"  {kind:8}alone {alone_s:.2f} s; in the crowd {busy_s:.2f} s, "
            f"{busy_s / alone_s:.1f}× (of {len(busy.seconds[kind])}; 95th percentile "
            f"{statistics.quantiles(busy.seconds[kind], n=20)[-1]:.1f} s)"
        )
    print(f"  Refused in the crowd: {dict(busy.refusals)}. Searches that ended: {searches}")
    for name, sizes_mb in zip(("web process", "pool"), zip(*memory, strict=True), strict=True):
        print(
            f"  The {name}: {sizes_mb[0]:.0f} MB at first, {sizes_mb[len(sizes_mb) // 2]:.0f} "
            f"halfway, {sizes_mb[-1]:.0f} at the end, and {max(sizes_mb):.0f} at most"
        )


def main(minutes=USUAL_MINUTES, pause_s=USUAL_PAUSE_S):
    print_machine()
    if not (folder := sample_folder("Madison")):
        return
    with tempfile.TemporaryDirectory() as scratch, Suite(scratch, **SETTINGS) as suite:
        _, dataset = add_madison(suite, folder)
        planners = [Planner(suite, dataset, number) for number in range(PLANNERS)]
        # Not timed: a process's first previews of a city or a scenario fill its caches.
        crowd(suite, dataset, planners, WARMING_MINUTES, pause_s)
        alone = Log()
        take_turns(planners, alone, 2)
        began_s = others_cpu_s(suite)
        busy, memory, searches = crowd(suite, dataset, planners, minutes, pause_s)
        others_cores = (others_cpu_s(suite) - began_s) / (60 * minutes)
        take_turns(planners, alone, 2)
        print(f"{PLANNERS} planners for {minutes:g} min, with pauses of {pause_s:g} s:")
        report(alone, busy, memory, searches)
        print(f"  Other programs took {others_cores:.1f} cores meanwhile.")


if __name__ == "__main__":
    main(*map(float, sys.argv[1:]))
