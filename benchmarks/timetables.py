"""Madison before and after, on timetables, by cafein: python -m benchmarks.timetables [RESULT.json]

Today's side is the agency's own feed, with its timed connections. The plan's side is its exported
feed, whose lines are not timed to meet. With no saved result, Madison is redesigned first.
"""

import json
import sys
import tempfile
from pathlib import Path

import cafein
import numpy as np
from scipy.spatial import KDTree

from benchmarks.timing import sample_folder
from reports.exports import export
from tests.support.solving import solved
from tests.support.street_cities import CITIES

TRIPS = 3000
DEPARTURES = [f"{minute // 60:02d}:{minute % 60:02d}" for minute in range(420, 480, 7)]
UNREACHED_MIN = 180


def door_to_door_min(feed, date, market, rules, origins_km, destinations_km):
    """By trip: real minutes from a set time of leaving, by the best stops, over the departures."""
    network = cafein.TransportNetwork.from_gtfs([feed], trip_distances=False, leg_geometries=False)
    ids = [stop[0] for stop in network.stops]
    stop_km = market.to_km(np.array([(stop[2], stop[1]) for stop in network.stops], float))
    stops, min_per_km = KDTree(stop_km), 60 * rules.walk_detour / rules.walk_speed_kmh
    near = stops.sparse_distance_matrix(stops, rules.max_transfer_km / rules.walk_detour)
    network.set_transfers(
        [
            (ids[a], ids[b], round(60 * min_per_km * km), 1000 * km)
            for (a, b), km in near.items()
            if a != b
        ]
    )

    def walks(point_km):
        found = stops.query_ball_point(point_km, rules.reach_km)
        return found, min_per_km * np.linalg.norm(stop_km[found] - point_km, axis=1)

    ends = [
        (walks(start), walks(end)) for start, end in zip(origins_km, destinations_km, strict=True)
    ]
    on_foot_min = min_per_km * np.linalg.norm(origins_km - destinations_km, axis=1)
    minutes = np.tile(np.minimum(on_foot_min, UNREACHED_MIN), (len(DEPARTURES), 1))
    for own, clock in zip(minutes, DEPARTURES, strict=True):
        between_min = network.travel_time_matrix(ids, f"{date} {clock}") / 60
        for trip, ((firsts, access_min), (lasts, egress_min)) in enumerate(ends):
            whole_min = access_min[:, None] + between_min[np.ix_(firsts, lasts)] + egress_min
            own[trip] = whole_min.min(initial=own[trip])
    return minutes.mean(axis=0)


def main():
    if not (folder := sample_folder("Madison")):
        return
    city = CITIES["Madison"]
    problem = city.problem(folder, "redesign")
    saved = sys.argv[1:] and json.loads(Path(sys.argv[1]).read_text())
    result = saved or solved(problem, with_prices=False).document()
    market, rules, date = (
        problem.busiest_period.market,
        problem.scenario.riding_rules,
        city.sample.date,
    )

    shares = market.trips.ravel().astype(float)
    drawn = np.random.default_rng(0).choice(len(shares), TRIPS, p=shares / shares.sum())
    origin, destination = np.divmod(drawn, market.trips.shape[1])
    trips = market, rules, market.origin_km[origin], market.destination_km[destination]
    with tempfile.TemporaryDirectory() as scratch:
        scenario = problem.scenario.changed("timetable", start_date=date)
        (plan := Path(scratch) / "plan.zip").write_bytes(export("gtfs.zip", result, scenario))
        before = door_to_door_min(folder / city.sample.feeds[0], date, *trips)
        after = door_to_door_min(plan, date, *trips)
    print(f"Real minutes on timetables: today {before.mean():.1f}, plan {after.mean():.1f}")
    print(f"Saved: {1 - after.mean() / before.mean():.1%}")
    print(f"Faster: {(after < before - 1).mean():.0%}, slower: {(after > before + 1).mean():.0%}")
    print(f"By our model: {result['against_today']['trips']['mean_change_min']:+.1f} real minutes")


if __name__ == "__main__":
    main()
