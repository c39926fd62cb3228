"""Feeds, riding and retiming: python -m benchmarks.riding [peer large feed retiming]"""

import json
import resource
import sys
import tempfile
import time
import zipfile
from concurrent.futures import ProcessPoolExecutor
from dataclasses import replace
from pathlib import Path

import duckdb
import numpy as np

from benchmarks.timing import measured, median_s, print_machine, sample_folder
from optimizer.scenario.menu import CLOCK_FACE_MIN
from tests.support.cities import MADISON, MADISON_POINTS, PORTO_ALEGRE_POINTS
from tests.support.solving import solved
from tests.transit.gtfs.feeds import TOWN
from tests.transit.networks import market, network, pattern
from transit.riding.engine import Engine
from transit.riding.rules import RidingRules

DESTINATIONS_CHECKED = 10
SIDE, SPACING_KM, PLACES = 100, 0.4, 3000
TRIPS, CALLS, ROUTES = 100_000, 50, 200
# The peer for a feed: its stop times unpacked and parsed by Python's own reader, and no more.
BARE_PASS = """import csv, io, sys, zipfile
rows = io.TextIOWrapper(zipfile.ZipFile(sys.argv[1]).open("stop_times.txt"))
print(sum(1 for _ in csv.reader(rows)))"""


def peer():
    # The peer takes a minute over all of Porto Alegre, so both ride to every ninth destination.
    cities = ("Madison", MADISON_POINTS, 1), ("Porto Alegre", PORTO_ALEGRE_POINTS, 9)
    for name, sample, every in cities:
        if folder := sample_folder(name):
            _against_peer(name, sample.problem(folder, area={"outline": "none"}), every)


def _against_peer(name, problem, every):
    from benchmarks.hyperpaths import Peer

    today, whole, rules = (
        problem.busiest_period.today.network,
        problem.busiest_period.market,
        problem.scenario.riding_rules,
    )
    trips = replace(
        whole, destination_km=whole.destination_km[::every], trips=whole.trips[:, ::every].copy()
    )

    def engine():
        return Engine(today.stops, trips, rules, threads=1)

    engine().ride(today.patterns)
    ours_s, ours = median_s(lambda: engine().ride(today.patterns), clock=time.process_time)
    minutes = ours.trip_times.weighted_min
    apart_km = np.linalg.norm(trips.origin_km[:, None] - trips.destination_km, axis=2)
    on_foot_min = apart_km * rules.walk_detour * rules.weighted_min_per_km
    rides = minutes < np.minimum(on_foot_min, rules.give_up_min) - 1e-3

    theirs = Peer(today, engine().walks, rules)
    riding = trips.trips * rides
    peer_s, boardings = median_s(lambda: theirs.assign(riding), clock=time.process_time)
    checked = np.linspace(0, minutes.shape[1] - 1, DESTINATIONS_CHECKED).astype(int).tolist()
    worst_min = max(
        np.abs(theirs.minutes_to(end) - minutes[:, end])[rides[:, end]].max(initial=0)
        for end in checked
    )
    our_boardings = np.array([own.sum() for own in ours.boardings])
    moved = np.abs(boardings - our_boardings).sum() / our_boardings.sum()
    print(
        f"{name}, {len(today.stops):,} stops, {minutes.shape[0]} × {minutes.shape[1]} points: "
        f"{1000 * ours_s:.0f} ms of CPU; AequilibraE {peer_s:.1f} s ({peer_s / ours_s:.0f}×). "
        f"Times differ by at most {worst_min:.4f} min, boardings by pattern by {moved:.2%}"
    )
    assert worst_min < 0.01
    assert moved < 0.02


def large():
    # In a process of its own, so that the peak memory is this ride's.
    with ProcessPoolExecutor(1) as other:
        other.submit(_ride_a_lattice).result()


def _ride_a_lattice():
    random, stops = np.random.default_rng(0), np.arange(SIDE**2).reshape(SIDE, SIDE)
    patterns = [
        pattern(way, random.uniform(0.8, 1.6, SIDE - 1), random.choice([5, 10, 15, 30]))
        for line in (*stops, *stops.T)
        for way in (line, line[::-1])
    ]
    lattice = network(SPACING_KM * np.column_stack(np.divmod(stops.ravel(), SIDE)), *patterns)
    places_km = random.uniform(0, SIDE * SPACING_KM, (PLACES, 2))
    places_km = places_km[np.lexsort((places_km[:, 0], places_km[:, 1] // 4))]
    trips = market(places_km, places_km, random.exponential(0.01, (PLACES, PLACES)))
    ridden = Engine(lattice.stops, trips, RidingRules(give_up_min=300)).ride(patterns)
    usage = resource.getrusage(resource.RUSAGE_SELF)
    print(
        f"{SIDE**2:,} synthetic stops, {PLACES:,} places, none grouped: {ridden.seconds:.1f} s; "
        f"the process took {usage.ru_utime + usage.ru_stime:.1f} s of CPU and "
        f"{usage.ru_maxrss / 1024:,.0f} MB; {ridden.served_trips / trips.total:.0%} served"
    )


def feed():
    with tempfile.TemporaryDirectory() as scratch:
        path = Path(scratch) / "synthetic.zip"
        with ProcessPoolExecutor(1) as other:
            other.submit(_write_feed, path).result()
        started_cpu = _childrens_cpu_s()
        seconds, megabytes, output = measured("-m", "planner", "inspect-feed", path, "--json")
        cpu_s = _childrens_cpu_s() - started_cpu
        assert json.loads(output)["feeds"][0]["trips"] == TRIPS
        measured("-c", BARE_PASS, path)
        peer_s = _childrens_cpu_s() - started_cpu - cpu_s
    print(
        f"A synthetic feed of {TRIPS * CALLS:,} stop times: {seconds:.1f} s, {megabytes:,.0f} MB, "
        f"{cpu_s:.1f} s of CPU; {cpu_s / peer_s:.1f}× a bare pass of Python's csv reader"
    )


def _childrens_cpu_s():
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime


def _write_feed(path):
    at_s = f"18000 + trip * 60000 // {TRIPS} + 80 * call + hash(trip, call)::HUGEINT % 40"
    clock = "printf('%02d:%02d:%02d', at_s // 3600, at_s // 60 % 60, at_s % 60)"
    queries = {
        "stops": f"""SELECT range AS stop_id, 'Stop ' || range AS stop_name,
            47 + range // {CALLS} / 500 AS stop_lat, 8 + range % {CALLS} / 200 AS stop_lon
            FROM range({ROUTES * CALLS})""",
        "routes": f"""SELECT range AS route_id, range AS route_short_name, 3 AS route_type
            FROM range({ROUTES})""",
        "trips": f"""SELECT range % {ROUTES} AS route_id, 'wk' AS service_id,
            'trip-' || range AS trip_id FROM range({TRIPS})""",
        "stop_times": f"""SELECT 'trip-' || trip AS trip_id, {clock} AS arrival_time,
            {clock} AS departure_time, trip % {ROUTES} * {CALLS} + call AS stop_id,
            call AS stop_sequence
            FROM (SELECT range // {CALLS} AS trip, range % {CALLS} AS call, ({at_s})::INT AS at_s
                FROM range({TRIPS * CALLS}))""",
    }
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        for table in ("agency", "calendar"):
            archive.writestr(f"{table}.txt", "\n".join(TOWN[table]))
        for table, query in queries.items():
            duckdb.sql(query).write_csv(str(path.with_suffix(".csv")))
            archive.write(path.with_suffix(".csv"), f"{table}.txt")


def retiming():
    if not (folder := sample_folder("Madison")):
        return
    for name, menu in (("round", None), ("clock-face", [*CLOCK_FACE_MIN])):
        problem = MADISON.problem(
            folder, network={"method": "retime"}, timetable={"headways_min": menu}
        )
        started, started_cpu = time.perf_counter(), time.process_time()
        result = solved(problem)
        print(
            f"Retiming Madison, {name} headways: {result.against_today.saving_percent:.1f}% saved "
            f"with {result.built.fleet} of today's {result.today.fleet} buses, in "
            f"{time.perf_counter() - started:.1f} s ({time.process_time() - started_cpu:.1f} s of "
            "CPU)"
        )


if __name__ == "__main__":
    print_machine()
    # A child's peak memory starts from its parent's, so those that measure it come first.
    for part in (feed, large, peer, retiming):
        if part.__name__ in (sys.argv[1:] or [part.__name__]):
            part()
