"""A town small enough to work by hand. Walks are straight, at 10 minutes a kilometre.

                 North (6, 6)
                   |  route 2
    West (0, 0) -- Middle (6, 0) -- East (12, 0)    route 1

Each hop takes 18 minutes. Today both routes run every 30, so the wait is 15. The plan drops
route 2, and runs route 1 every 12, for a wait of 6.
"""

from dataclasses import replace

import numpy as np

from demand.flows import Spots
from demand.people import People
from optimizer.assess.people import people_figures
from tests.optimizer.lines.search.towns import town
from tests.transit.roads.maps import on_map, today_of

WEST, MIDDLE, EAST, NORTH = (0, 0), (6, 0), (12, 0), (6, 6)
TODAY = today_of([WEST, MIDDLE, EAST], [NORTH, MIDDLE], per_hr=2)
PLAN = today_of([WEST, MIDDLE, EAST], per_hr=5)
# They are 2, 5 and 2 minutes from the stops at West, East and North.
HOMES = [(0, 0.2), (12, 0.5), (6, 6.2)]
RESIDENTS = [100, 300, 100]
GROUPS = {"No car": [20, 0, 80], "Older": [0, 150, 50]}
JOBS = {MIDDLE: 1000, EAST: 200, (0, -0.5): 50}


def people_at(homes_km, residents, jobs, groups):
    """`jobs` is by position."""
    spots = Spots.at(*on_map([*homes_km, *jobs]).T)

    def at_homes(counts):
        return np.array([*counts, *[0] * len(jobs)], float)

    at_work = np.array([*[0] * len(homes_km), *jobs.values()], float)
    members = {name: at_homes(counts) for name, counts in groups.items()}
    return People(spots, at_homes(residents), at_work, members)


def with_people(problem, people):
    return replace(problem, city=replace(problem.city, people=people))


def tiny_town(method="retime", groups=GROUPS, jobs=JOBS, **sections):
    """Everyone rides from home to Middle."""
    problem = town(
        [(home, MIDDLE, 10) for home in HOMES],
        TODAY,
        method=method,
        parameters={"walk_speed_kmh": 6},
        riding={"walk_detour": 1},
        **sections,
    )
    return with_people(problem, people_at(HOMES, RESIDENTS, jobs, groups))


def plan_figures(problem):
    period = problem.busiest_period
    return people_figures(period, PLAN, period.ride(PLAN))
