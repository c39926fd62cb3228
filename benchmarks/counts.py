"""Plans from counts: python -m benchmarks.counts [madison week synthetic reading] [--city NAME]"""

import argparse
import csv
import tempfile
import time
from dataclasses import replace
from pathlib import Path

import numpy as np

from benchmarks.redesign import cpu_s
from benchmarks.suite import add_city_data, add_madisons_network, ended_run
from benchmarks.timing import median_s, print_machine, sample_folder
from demand.counts.settings import CountSettings
from demand.readers.reading import File
from optimizer.assess.other_demand import on_other_demand
from optimizer.problem.fitting import fitted_to_counts
from tests.support.counting import counted_rows
from tests.support.solving import solved
from tests.support.street_cities import CITIES
from tests.support.suite import prepared
from transit.counts.reading import read_counts

MADISON_COUNTS = [f"madison/boardings-{day}.csv" for day in ("weekday", "saturday", "sunday")]
SYNTHETIC = {
    "ons and offs": {},
    "ons alone": {"with_offs": False},
    "a tenth of the stops missing": {"missing_share": 0.1},
}
ROWS = (200_000, 2_000_000)


def fitted(problem, counts, start):
    """The problem with fitted trips, and the seconds of CPU that the fit took."""
    city, before_s = replace(problem.city, boardings=counts), cpu_s()
    fit = fitted_to_counts(problem.scenario, city, start)
    problem = replace(problem, flows=fit.flows, city=city, fit=fit)
    return problem.changed("demand", from_boardings=True, scale=1.0), cpu_s() - before_s


def errors_text(quality):
    sides = {"route": quality.by_route, "stop": quality.by_stop}
    return "; ".join(
        f"by {by} {e.seed_percent:.0f}% before, {e.held_out_percent:.0f}% held out, "
        f"{e.fitted_percent:.0f}% as fitted"
        for by, e in sides.items()
    )


def report_plan(name, problem):
    before_s = cpu_s()
    result = solved(problem, with_prices=False)
    change = result.forecast.trips_change_percent
    print(
        f"{name}: {result.against_today.saving_percent:.1f}% saved with {result.built.fleet} "
        f"buses, {result.riders_left.percent:.1f}% of boardings left, {change.low:+.0f}% to "
        f"{change.high:+.0f}% trips. {cpu_s() - before_s:.0f} s of CPU.",
        *result.built.problems,
        flush=True,
    )
    return result


def madison(folder, _):
    """Its real counts, of about 2019, beside its feed of 2014."""
    commutes = CITIES["Madison"].problem(folder, "redesign")
    files = [File.at(folder / name) for name in MADISON_COUNTS]
    counts = read_counts(files, commutes.city.feeds, CountSettings()).boardings
    for name, start in (("the counts alone", None), ("the commutes", commutes.flows)):
        problem, seconds = fitted(commutes, counts, start)
        print(
            f"From {name}, {seconds:.0f} s of CPU: {errors_text(problem.fit.quality)}", flush=True
        )
    result = report_plan("Within the usual limit", problem)
    print(f"  It saves the commutes {on_other_demand(commutes, result).saving_percent:.1f}%.")
    report_plan("With no limit", problem.changed("limits", max_riders_left_percent=100))


def get_started(suite, folder):
    """The run that docs/get-started.md ends with, and its seconds."""
    city, admin = add_madisons_network(suite, folder), suite.admin
    add_city_data(admin, city, "boardings", *(folder / name for name in MADISON_COUNTS))
    fit = admin.finished(f"imports/{admin.post('fits', city=city)['id']}")
    run = admin.post("runs/redesign", dataset=fit["dataset"], todays_week=True)
    return ended_run(suite, run["id"])


def week(folder, _):
    with tempfile.TemporaryDirectory() as scratch, prepared(scratch) as suite:
        run, seconds = get_started(suite, folder)
    found = run["result"]["week"]
    print(
        f"From Madison's counts, the week saves {found['saving_percent']:.1f}%, with "
        f"{found['peak_fleet']} of {found['today']['peak_fleet']} buses. It takes {seconds:.0f} s."
    )


def synthetic(folder, cities):
    """Counts of one hour, made by riding the commutes on today's network."""
    for city in cities:
        known = CITIES[city].problem(folder, "redesign")
        best = solved(known, with_prices=False).against_today.saving_percent
        print(f"{city}: a plan from the trips themselves saves them {best:.1f}%.", flush=True)
        for name, options in SYNTHETIC.items():
            with tempfile.TemporaryDirectory() as scratch:
                file = written(Path(scratch), counted_rows(known.busiest_period, **options))
                settings = CountSettings(boardings_per="hour")
                counts = read_counts([file], known.city.feeds, settings).boardings
            problem, _ = fitted(known, counts, None)
            # The plan from the trips is not held to keep every counted stop, so neither is this.
            problem = problem.changed("limits", max_riders_left_percent=100)
            result = report_plan(f"  From {name}", problem)
            saved = on_other_demand(known, result).saving_percent
            print(f"    It saves the trips {saved:.1f}%. {errors_text(problem.fit.quality)}")


def written(folder, rows):
    with (folder / "counts.csv").open("w", newline="") as stream:
        csv.writer(stream).writerows(rows)
    return File.at(folder / "counts.csv")


def reading(folder, _):
    """Synthetic rows by route, stop, date and hour."""
    feeds, random = CITIES["Madison"].problem(folder, "today").city.feeds, np.random.default_rng(0)
    choices = {
        "route_id": [route.id for route in feeds[0].routes],
        "stop_id": feeds[0].stops.ids,
        "service_date": [f"2014-10-{day:02d}" for day in range(1, 32)],
        "hour": range(5, 24),
        "boardings": range(9),
        "alightings": range(9),
    }
    for rows in ROWS:
        columns = [random.choice(values, rows).tolist() for values in choices.values()]
        with tempfile.TemporaryDirectory() as scratch:
            file = written(Path(scratch), [list(choices), *zip(*columns, strict=True)])
            seconds, _ = median_s(
                lambda file=file: read_counts([file], feeds, CountSettings()),
                clock=time.process_time,
            )
        print(f"{rows:,} rows take {seconds:.1f} s of CPU.", flush=True)


def main():
    parts = {"madison": madison, "week": week, "synthetic": synthetic, "reading": reading}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", default=list(parts))
    parser.add_argument("--city", choices=CITIES, action="append", help="for the synthetic counts")
    options = parser.parse_args()
    print_machine()
    if folder := sample_folder("Madison"):
        for part in options.parts:
            parts[part](folder, options.city or ("Madison", "Logan"))


if __name__ == "__main__":
    main()
