"""Forty fleet caps, held against each other: python -m benchmarks.caps [city ...] [rules ...]"""

import itertools
import statistics
import sys
from functools import partial

from benchmarks.timing import print_machine, sample_folder
from optimizer.scenario.menu import CLOCK_FACE_MIN
from optimizer.scenario.sections import KINDS
from tests.support.caps import excess_costs, sweep, wrongly_refused
from tests.support.cities import BRISTOL, EXAMPLE, EXAMPLES, WASHINGTON

CAPS = 40
CITIES = {"example": EXAMPLE, "washington": WASHINGTON, "bristol": BRISTOL}
# As a scenario file starts, and as a new scenario in the browser does.
RULES = {
    "nearest-stop": {},
    "choice": {"riding": {"rules": "choice"}, "timetable": {"headways_min": [*CLOCK_FACE_MIN]}},
}


def chosen(names):
    return [name for name in names if name in sys.argv[1:]] or names


if __name__ == "__main__":
    print_machine()
    for city, rules, kind in itertools.product(chosen(CITIES), chosen(RULES), chosen(KINDS)):
        if not (folder := EXAMPLES if city == "example" else sample_folder(city)):
            continue
        case_with = partial(CITIES[city].case, folder, network={"kind": kind}, **RULES[rules])
        *capped, free = points = sweep(case_with, CAPS)
        print(
            f"{city}, {rules}, {kind}: {capped[0].cap:.0f} to {free.fleet} buses; "
            f"{len(wrongly_refused(points))} wrongly refused; "
            f"at worst {max(excess_costs(points).values()):.2%} over a plan that fits; "
            f"median {statistics.median(point.cpu_s for point in capped):.2f} s of CPU",
            flush=True,
        )
