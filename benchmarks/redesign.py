"""Plans for real cities: python -m benchmarks.redesign [PART...] [--city NAME] [--seed N]

Savings are on timetables. Each is also worked out again from the plan's exported feed.
"""

import argparse
import datetime
import json
import os
from dataclasses import replace
from pathlib import Path

import numpy as np

from benchmarks.timing import print_machine, sample_folder
from demand.readers.reading import File
from optimizer.scenario import parse_scenario
from tests.support.drawing_routes import drawn_through_stops
from tests.support.plans import exported_feeds, read_back, saving_from_export, share_off_streets
from tests.support.solving import solved
from tests.support.street_cities import CITIES
from transit.gtfs.reading import read_feeds
from transit.gtfs.service import service_of
from transit.hours import Hours
from transit.riding.rules import PLANNED_WEIGHT

PARTS = ("laying", "seeds", "buses", "week", "2023")
WITH_BUSES_TODAY = ("Madison", "Logan", "Porto Alegre")
SEEDS = (0, 1, 2)
ORDINARY_WEEK = {"periods": "ordinary-week"}
MADISON_2023 = "madison/mmt_gtfs_2023.zip", datetime.date(2023, 10, 17)
COLUMNS = (
    "run cpu-s minutes saved from-export planned by-frequencies if-slower quicker "
    "lines buses bus-hours driving unserved astray"
)


def cpu_s():
    return sum(os.times()[:4])


def report(name, problem, keep=None):
    before_s = cpu_s()
    result = solved(problem.turned(), with_prices=False)
    seconds = cpu_s() - before_s
    if keep:
        keep.write_text(json.dumps(result.document()))

    built, against = result.built, result.against_today
    network, today = read_back(result, problem.scenario), problem.busiest_period.today.network
    savings = [""] * 6
    if against:
        exported = saving_from_export(problem, exported_feeds(result, problem.scenario))
        planned, by_frequencies = (
            against.saving_planned_percent,
            against.saving_by_frequencies_percent,
        )
        slower = against.if_slower
        savings = [
            *(
                f"{percent:.1f}%"
                for percent in (against.saving_percent, exported, planned, by_frequencies)
            ),
            f"{slower.saving_percent:.1f}%, {slower.blocks}" if slower else "",
            f"{against.sources.quicker_percent:.1f}%",
        ]
    cells = (
        name,
        f"{seconds:.0f}",
        f"{built.timetable.weighted_min:.2f}",
        *savings,
        sum(route.is_bus for route in network.routes),
        built.fleet,
        f"{built.timetable.bus_hr:.1f}",
        f"{built.timetable.driving_hr:.1f}",
        f"{built.unserved_trips_per_hour / problem.busiest_period.market.total:.1%}",
        f"{share_off_streets(network, problem.city.streets, today):.2%}" if built.fleet else "",
    )
    print("|", " | ".join(map(str, cells)), "|", *built.problems, flush=True)


def report_week(problem):
    """The same plan is made twice, to see what its timetable adds to the time."""
    scenario = parse_scenario(problem.scenario.as_document() | ORDINARY_WEEK)
    problem = replace(problem, scenario=scenario).turned()
    seconds = {}
    for with_timetable in (False, True):
        before_s = cpu_s()
        result = solved(replace(problem), with_prices=False, with_timetable=with_timetable)
        seconds[with_timetable] = cpu_s() - before_s
    week = result.week
    print(
        f"The ordinary week, by {result.method}: {week.saving_percent:.1f}% saved, with "
        f"{week.peak_fleet} of {week.today.peak_fleet} buses and {week.bus_hr_per_week:,.0f} "
        f"of {week.today.bus_hr_per_week:,.0f} bus-hours. {seconds[True]:.0f} s of CPU, "
        f"which is {seconds[True] / seconds[False]:.2f}× that with no timetable.",
        *result.built.problems,
        flush=True,
    )


def report_2023(city, folder):
    """Madison's own redesign: on the same trips, and drawn through its stops on 2014's roads."""
    path, date = MADISON_2023
    feeds, problem = read_feeds([File.at(folder / path)]), city.problem(folder, "edited")
    saved, planned = (saving_from_export(problem, feeds, date, w) for w in (1, PLANNED_WEIGHT))
    print(f"The 2023 feed saves {saved:.1f}%, or {planned:.1f}% for those who plan ahead.")

    network = service_of(feeds, date, Hours(420, 540)).network
    # Routes numbered from 100 are school extras.
    public = [r for r in network.routes if not (r.name.isdigit() and int(r.name) >= 100)]
    drawn, refused = drawn_through_stops(problem, network.with_routes(public))
    longer = [line.longer_share for line in drawn]
    in_all = sum(d.drawn.length_km for d in drawn) / sum(d.real.length_km for d in drawn) - 1
    print(
        f"{len(drawn)} of its lines are drawn, and {len(refused)} refused. Their length is "
        f"{np.median(longer):+.1%} at the median, {in_all:+.1%} in all and {max(longer):+.1%} at "
        f"worst. Their pace is {np.median([d.quicker_share for d in drawn]):+.1%} quicker."
    )


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", default=PARTS, help=", ".join(PARTS))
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
        runs = {"today": city.problem(folder, "today")}
        if "seeds" in options.parts and has_buses:
            runs["new headways"] = city.problem(folder, "retime")
            for seed in options.seed or SEEDS:
                runs[f"redesign {seed}"] = city.problem(folder, "redesign", seed=seed)
        if "laying" in options.parts:
            runs["laid grid"] = city.problem(folder, "streets")
        if "buses" in options.parts and has_buses:
            runs["fewest buses"] = city.problem(folder, "redesign", goal="buses")
        for run, problem in runs.items():
            report(run, problem, options.keep and options.keep / f"{name} {run}.json")
        if "week" in options.parts and name == "Madison":
            for method in ("retime", "redesign"):
                report_week(city.problem(folder, method))
        if "2023" in options.parts and name == "Madison":
            report_2023(city, folder)


if __name__ == "__main__":
    main()
