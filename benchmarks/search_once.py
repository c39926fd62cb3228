"""One redesign of Madison by frequencies, on one core: EFFORT SEED [STOP_DELAY_S]

It prints its CPU seconds and its saving. It runs in any release's checkout, from that folder.
"""

import json
import os
import sys
import time
from pathlib import Path

sys.path[0] = str(Path.cwd())

from optimizer import plan  # noqa: E402  The checkout must be on the path first.
from tests.support.street_cities import CITIES  # noqa: E402


def main(effort, seed, stop_delay_s=None):
    os.sched_setaffinity(0, {max(os.sched_getaffinity(0))})
    city, folder = CITIES["Madison"], Path(os.environ["GRIDWRIGHT_SAMPLE_DATA"])
    settings = {"effort": float(effort), "seed": int(seed)}
    if hasattr(city, "problem"):
        problem = city.problem(folder, "redesign", **settings)
        if stop_delay_s:
            problem = problem.changed("parameters", stop_delay_s=float(stop_delay_s))
        started = time.process_time()
        result = plan.solve(problem.turned(), with_prices=False, with_timetable=False)
    else:
        case = city.case(folder, "redesign", **settings)
        started = time.process_time()
        result = plan.result_of(case.turned(), with_gains=False)
    print(json.dumps([time.process_time() - started, result.against_today.saving_percent]))


if __name__ == "__main__":
    main(*sys.argv[1:])
