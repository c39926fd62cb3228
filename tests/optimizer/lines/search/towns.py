"""Small towns on a map, with streets, today's routes and trips, all drawn in kilometres."""

import datetime
import tempfile
from dataclasses import replace
from pathlib import Path

import numpy as np

from demand.readers.reading import File
from optimizer.problem.city import City
from optimizer.problem.problem import Problem
from optimizer.scenario import parse_scenario
from tests.optimizer.towns import trips
from tests.transit.networks import ALL_DAY
from tests.transit.roads.maps import on_map, streets_of
from transit.gtfs.reading import read_feeds
from transit.gtfs.writing import Publication, write_feed

PUBLICATION = Publication(
    agency_name="Town",
    agency_url="https://example.org",
    time_zone="Europe/Zurich",
    first_day=datetime.date(2027, 1, 4),
)


def feeds_of(zipped):
    with tempfile.TemporaryDirectory() as folder:
        (path := Path(folder) / "feed.zip").write_bytes(zipped)
        return read_feeds([File.at(path)])


def town(rows, today=None, links=(), method="redesign", **sections):
    """Each row is an origin, a destination and trips an hour."""
    flows = trips(*([*on_map([start, end]).ravel(), count] for start, end, count in rows))
    sections["network"] = {"method": method, "effort": 0.02} | sections.get("network", {})
    sections["parameters"] = {"preset": "agency"} | sections.get("parameters", {})
    sections["area"] = {"outline": "none"} | sections.get("area", {})
    feeds = feeds_of(write_feed([(ALL_DAY, today)], PUBLICATION)) if today else ()
    city = City(feeds, streets=streets_of(links) if links else None)
    return Problem(parse_scenario(sections), replace(flows, mapped=True), city)


def scattered_trips(random, width_km, height_km, count=150, trips_each=5.0):
    ends = random.random((count, 2, 2)) * [width_km, height_km]
    return [(start, end, trips_each) for start, end in ends]


def wandering_line(random, side_km, stops=9):
    """Along a grid of 400 m, never twice through one corner."""
    cells = round(side_km / 0.4)
    path = [tuple(random.integers(cells + 1, size=2).tolist())]
    while len(path) < stops:
        steps = np.array([(1, 0), (0, 1), (-1, 0), (0, -1)]) + path[-1]
        free = [own for own in map(tuple, steps.tolist()) if own not in path and min(own) >= 0]
        if not (free := [own for own in free if max(own) <= cells]):
            break
        path.append(free[random.integers(len(free))])
    return [(round(0.4 * x, 1), round(0.4 * y, 1)) for x, y in path]
