"""The timetable router against outside ones: python -m benchmarks.timetables [agreement speed]

Every router has one core. Loading a feed is timed for none of them.
"""

import argparse
import contextlib
import csv
import datetime
import os
import tempfile
import time
import zipfile
import zoneinfo
from dataclasses import dataclass, replace
from functools import cache
from pathlib import Path

import numpy as np
from scipy.spatial import KDTree

from benchmarks.timing import median_s, print_machine, sample_folder
from demand.projection import Projection
from demand.readers.reading import File
from transit.gtfs.reading import read_feeds
from transit.gtfs.timetables import feed_day
from transit.gtfs.values import clock_text
from transit.hours import Hours
from transit.market import Market
from transit.riding.rules import RidingRules
from transit.timetable.router import Router
from transit.trips import Timetable

POINTS = 600
WISHES = Hours(420, 480)
MOST_RIDES = 8
# pynigiri answers for one pair at a time, and ferrobus for one departure, so both are sampled.
SAMPLED_PAIRS, SAMPLED_DEPARTURES = 200, 3
# Real minutes from stop to stop, with changes at the same stop.
PLAIN = RidingRules(
    walk_weight=1, transfer_penalty_min=0, min_change_min=0, max_walk_km=1e-4, max_transfer_km=0
)


@dataclass(frozen=True)
class Case:
    name: str
    feed: str
    date: datetime.date
    osm: str | None = None
    has_blank_times: bool = False


CASES = (
    Case("Madison", "madison/mmt_gtfs.zip", datetime.date(2014, 10, 15)),
    Case(
        "Porto Alegre",
        "porto-alegre/poa.zip",
        datetime.date(2019, 5, 15),
        osm="porto-alegre/poa_osm.pbf",
        has_blank_times=True,
    ),
)


class Places:
    """Some of a feed's stops, with a trip from each to each."""

    def __init__(self, case, folder):
        self.case, self.folder, self.feed = case, folder, folder / case.feed
        self.timetable = feed_day(read_feeds([File.at(self.feed)]), case.date).timetable
        stops = self.timetable.stop_index.stops
        projection = Projection.around(*stops.points.T, np.ones(len(stops)))
        self.all_ids = stops.ids
        self.all_km = np.column_stack(projection.to_km(*stops.points.T))
        drawn = np.random.default_rng(0).choice(len(stops), POINTS, replace=False)
        # A market numbers neighbouring points next to each other.
        drawn = drawn[KDTree(self.all_km[drawn]).indices]
        self.ids, self.points = [stops.ids[stop] for stop in drawn], stops.points[drawn]
        self.km = self.all_km[drawn]
        self.market = Market(self.km, self.km, np.ones((POINTS, POINTS), np.float32), projection)

    def our_min(self, rules):
        return Router(self.timetable, self.market, rules, WISHES).trip_min()

    def clock(self, minute, second=0):
        return datetime.datetime.combine(self.case.date, datetime.time(*divmod(minute, 60), second))


def cafein_network(places):
    import cafein

    return cafein.TransportNetwork.from_gtfs(
        [places.feed], trip_distances=False, leg_geometries=False
    )


def as_cafein_sees(timetable):
    """It knows no blocks to stay aboard through, and lets riders board at every call."""

    @cache
    def open_to_all(course):
        return replace(course, pickup=0 * course.pickup, drop_off=0 * course.drop_off)

    @cache
    def timing_of(timing):
        return replace(timing, course=open_to_all(timing.course))

    return Timetable.of(replace(t, timing=timing_of(t.timing), block="") for t in timetable.trips)


def agreement(places):
    if places.case.has_blank_times:
        print(
            f"{places.case.name} is not compared, as each router fills in blank times its own way."
        )
        return
    network = cafein_network(places)
    network.set_transfers([])
    column_of = {stop[0]: column for column, stop in enumerate(network.stops)}
    columns = [column_of[stop_id] for stop_id in places.ids]
    straight_km = np.linalg.norm(places.km[:, None] - places.km, axis=2)
    on_foot_min = straight_km * PLAIN.walk_detour * PLAIN.weighted_min_per_km
    longest_min = np.minimum(on_foot_min, PLAIN.give_up_min)
    theirs = np.zeros_like(longest_min)
    for minute in range(WISHES.start_min, WISHES.end_min):
        seconds = network.travel_time_matrix(places.ids, places.clock(minute, 30), 2 * MOST_RIDES)
        theirs += np.minimum(seconds[:, columns] / 60, longest_min) / (60 * WISHES.length_hr)
    ours = Router(as_cafein_sees(places.timetable), places.market, PLAIN, WISHES).trip_min()
    apart_min = np.abs(ours - theirs)
    print(
        f"{places.case.name}: our mean is {ours.mean():.3f} min, and cafein's {theirs.mean():.3f}. "
        f"{(apart_min < 0.01).mean():.2%} of pairs are within 0.01 min, "
        f"and the furthest is {apart_min.max():.2f} min apart."
    )


def cafein_s(places):
    network, rules = cafein_network(places), RidingRules()
    stops = KDTree(places.all_km)
    near = stops.sparse_distance_matrix(stops, rules.max_transfer_km / rules.walk_detour)
    s_per_km = 3600 * rules.walk_detour / rules.walk_speed_kmh
    ids = places.all_ids
    network.set_transfers(
        [(ids[a], ids[b], round(s_per_km * km), 1000 * km) for (a, b), km in near.items() if a != b]
    )
    network.compute_tbtr_transfers(str(places.case.date))

    def matrix_s(router):
        options = {"departure_time_window": 60 * WISHES.length_hr, "router": router, "workers": 1}
        start = places.clock(WISHES.start_min)
        return cpu_s(lambda: network.travel_time_matrix(places.ids, start, MOST_RIDES, **options))

    return min(matrix_s("raptor"), matrix_s("tbtr"))


def pynigiri_s(places):
    import pynigiri

    days = places.case.date, places.case.date + datetime.timedelta(days=1)
    source = pynigiri.TimetableSource("gtfs", str(places.feed))
    timetable = pynigiri.load_timetable([source], *map(str, days))
    zone = read_feeds([File.at(places.feed)])[0].time_zone
    hour = [
        places.clock(minute).replace(tzinfo=zoneinfo.ZoneInfo(zone))
        for minute in (WISHES.start_min, WISHES.end_min)
    ]
    queries = []
    for pair in np.random.default_rng(0).choice(places.ids, (SAMPLED_PAIRS, 2)):
        query = pynigiri.Query()
        query.start_time = tuple(int(moment.timestamp()) // 60 for moment in hour)
        query.start, query.destination = (
            [pynigiri.Offset(timetable.find_location(stop_id), 0)] for stop_id in pair
        )
        query.max_transfers, query.max_travel_time = MOST_RIDES - 1, RidingRules.give_up_min
        queries.append(query)
    seconds, journeys = median_s(
        lambda: [pynigiri.route(timetable, query) for query in queries], clock=time.process_time
    )
    assert any(journeys), "pynigiri found no journey"
    return seconds * POINTS**2 / SAMPLED_PAIRS


def write_every_time(timetable, path):
    with path.open("w", newline="") as stream:
        writer = csv.writer(stream)
        writer.writerow(["trip_id", "stop_sequence", "stop_id", "arrival_time", "departure_time"])
        for trip in timetable.trips:
            calls = zip(
                trip.course.stops.ids, trip.timing.arrival_s, trip.timing.departure_s, strict=True
            )
            for number, (stop_id, *times_s) in enumerate(calls):
                writer.writerow(
                    [
                        trip.id,
                        number,
                        stop_id,
                        *(clock_text(trip.start_s + int(s)) for s in times_s),
                    ]
                )


def ferrobus_s(places):
    """It needs OpenStreetMap, and no blank times. Points off its streets are left out."""
    import ferrobus

    with tempfile.TemporaryDirectory() as unzipped, zipfile.ZipFile(places.feed) as archive:
        archive.extractall(unzipped)
        write_every_time(places.timetable, Path(unzipped) / "stop_times.txt")
        osm = str(places.folder / places.case.osm)
        model = ferrobus.create_transit_model(osm, [unzipped], places.case.date, 320)
    points = []
    for lon, lat in places.points:
        with contextlib.suppress(ValueError, RuntimeError):
            points.append(ferrobus.create_transit_point(lat, lon, model))
    minutes = np.linspace(WISHES.start_min, WISHES.end_min, SAMPLED_DEPARTURES, dtype=int).tolist()
    seconds = cpu_s(
        lambda: [
            ferrobus.travel_time_matrix(model, points, 60 * m, MOST_RIDES - 1) for m in minutes
        ]
    )
    return seconds * 60 * WISHES.length_hr / SAMPLED_DEPARTURES


def cpu_s(action):
    return median_s(action, clock=time.process_time)[0]


def speed(places):
    places.our_min(RidingRules())
    ours_s = cpu_s(lambda: places.our_min(RidingRules()))
    peers = {"cafein": cafein_s, "pynigiri": pynigiri_s}
    if places.case.osm:
        peers["ferrobus"] = ferrobus_s
    ratios = [f"{name} {timed(places) / ours_s:,.1f}×" for name, timed in peers.items()]
    print(f"{places.case.name}: ours takes {ours_s:.2f} s of CPU;", ", ".join(ratios), flush=True)


def main():
    parts = {"agreement": agreement, "speed": speed}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", default=list(parts))
    options = parser.parse_args()
    print_machine()
    os.sched_setaffinity(0, {min(os.sched_getaffinity(0))})
    for case in CASES:
        if folder := sample_folder(case.name):
            places = Places(case, folder)
            for part in options.parts:
                parts[part](places)


if __name__ == "__main__":
    main()
