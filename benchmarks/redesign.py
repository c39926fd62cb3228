"""Laying and redesign: python -m benchmarks.redesign [laying seeds buses week] [--city NAME]

Every saving of one hour is worked out again from the plan's exported feed.
"""

import argparse
import json
import os
import time
from dataclasses import replace
from pathlib import Path

from benchmarks.timing import print_machine, sample_folder
from optimizer.scenario import parse_scenario
from tests.support.plans import read_back, share_off_streets
from tests.support.solving import solved
from tests.support.street_cities import CITIES
from transit.changes import stranded_share
from transit.running import total_usage

WITH_BUSES_TODAY = ("Madison", "Logan", "Porto Alegre")
SEEDS = (0, 1, 2)
ORDINARY_WEEK = {"periods": "ordinary-week"}
COLUMNS = "run wall processor /retime minutes saved lines fleet in-service stranded unserved astray"


def report(name, problem, retiming_s=None, keep=None):
    """The peer for speed is retiming the same city, in the same run."""
    started, processor_before_s = time.perf_counter(), sum(os.times()[:4])
    result = solved(problem.turned(), with_prices=False)
    seconds, processor_s = time.perf_counter() - started, sum(os.times()[:4]) - processor_before_s
    if keep:
        keep.write_text(json.dumps(result.document()))

    today, network = problem.busiest_period.today.network, read_back(result, problem.scenario)
    before, after = problem.busiest_period.ride(today), problem.busiest_period.ride(network)
    usage = total_usage(network.routes, problem.scenario.costing.operations)
    cells = (
        name,
        f"{seconds:.0f}",
        f"{processor_s:.0f}",
        f"{seconds / retiming_s:.0f}×" if retiming_s else "",
        f"{after.mean_weighted_min:.2f}",
        f"{1 - after.weighted_min / before.weighted_min:.1%}",
        sum(route.is_bus for route in network.routes),
        usage.fleet,
        f"{usage.buses_in_service:.1f}",
        f"{stranded_share(problem.busiest_period.market, before.trip_times, after.trip_times):.2%}",
        f"{after.unserved_trips / after.market_trips:.1%}",
        f"{share_off_streets(network, problem.city.streets, today):.2%}" if usage.fleet else "",
    )
    print("|", " | ".join(map(str, cells)), "|", *result.built.problems, flush=True)
    return seconds


def report_week(problem):
    problem = replace(
        problem, scenario=parse_scenario(problem.scenario.as_document() | ORDINARY_WEEK)
    )
    result = solved(problem.turned(), with_prices=False)
    week = result.week
    print(
        f"The ordinary week, by {result.method}: {week.saving_percent:.1f}% saved, with "
        f"{week.peak_fleet} of {week.today.peak_fleet} buses and {week.revenue_hr_per_week:,.0f} "
        f"of {week.today.revenue_hr_per_week:,.0f} bus-hours",
        *result.built.problems,
        flush=True,
    )


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", default=["laying", "seeds", "buses", "week"])
    parser.add_argument("--city", choices=CITIES, action="append")
    parser.add_argument("--seed", type=int, action="append")
    parser.add_argument("--keep", type=Path, help="a folder for the results")
    options = parser.parse_args()
    print_machine()
    for name in options.city or CITIES:
        if not (folder := sample_folder(name)):
            continue
        city, has_buses = CITIES[name], name in WITH_BUSES_TODAY
        print(f"\n{name}\n|", " | ".join(COLUMNS.split()), "|")
        report("today", city.problem(folder, "today"))
        retiming_s = report("retimed", city.problem(folder, "retime")) if has_buses else None
        runs = {"laid grid": city.problem(folder, "streets")} if "laying" in options.parts else {}
        if "seeds" in options.parts and has_buses:
            for seed in options.seed or SEEDS:
                runs[f"redesign {seed}"] = city.problem(folder, "redesign", seed=seed)
        if "buses" in options.parts and has_buses:
            runs["fewest buses"] = city.problem(folder, "redesign", goal="buses")
        for run, problem in runs.items():
            report(run, problem, retiming_s, options.keep and options.keep / f"{name} {run}.json")
        if "week" in options.parts and name == "Madison":
            for method in ("retime", "redesign"):
                report_week(city.problem(folder, method))


if __name__ == "__main__":
    main()
