"""Towns whose lines are given by hand, in kilometres, and whose buses take 2 minutes for each."""

from dataclasses import replace

import numpy as np

from demand.projection import Projection
from optimizer.problem.city import City
from optimizer.problem.problem import Problem
from optimizer.scenario import parse_scenario
from reports.exports import export
from tests.optimizer.lines.search.towns import feeds_of
from tests.optimizer.towns import trips
from tests.support.solving import solved
from tests.support.timetables import Feed
from tests.transit.gtfs.feeds import CALLS, TOWN, files_of, zipped
from transit.gtfs.values import clock_text

HERE = Projection(8.5, 47.4)
CENTRE, WEST, EAST, NORTH, SOUTH = (0, 0), (-10, 0), (10, 0), (0, 10), (0, -10)


def at(place):
    return [round(float(degrees), 6) for degrees in HERE.to_lonlat(*place)]


def stop_id(place):
    return "{:g}/{:g}".format(*place)


def hub(place=CENTRE, **settings):
    lon, lat = at(place)
    return {"name": "Centre", "lon": lon, "lat": lat, "every_min": 30} | settings


def hops_min(places):
    return (2 * np.linalg.norm(np.diff(places, axis=0), axis=1)).tolist()


def line(name, places, headway_min, **more):
    """For the scenario's edited lines."""
    ways = enumerate((places, places[::-1]))
    patterns = [
        {"stops": [*map(stop_id, way)], "direction": direction, "hop_min": hops_min(way)}
        for direction, way in ways
    ]
    stored = {"id": name, "headway_min": headway_min, "straight": True, "patterns": patterns}
    return stored | more, places


def _problem(document, riders, city=None):
    flows = trips(*((*at(start), *at(end), count) for start, end, count in riders))
    document = {"parameters": {"preset": "agency"}, "area": {"outline": "none"}} | document
    return Problem(parse_scenario(document), replace(flows, mapped=True), city or City())


def drawn(lines, riders, timetable=None, **sections):
    """With no feed, and a layover of a tenth."""
    places = dict.fromkeys(place for _, its_places in lines for place in its_places)
    document = {
        "network": {"method": "edited"},
        "parameters": {"preset": "agency", "layover_min": 0},
        "timetable": {"export": "trips", "layover_percent": 10} | (timetable or {}),
        "lines": [stored for stored, _ in lines],
        "stops": [{"id": stop_id(p), "lon": at(p)[0], "lat": at(p)[1]} for p in places],
    }
    return _problem(document | sections, riders)


def feed_of(routes, route_types=None):
    """Each route is its places, and the minutes of the day at which it leaves each end."""
    places = dict.fromkeys(place for its_places, *_ in routes.values() for place in its_places)
    tables = TOWN | {
        "stops": [
            TOWN["stops"][0],
            *(f"{stop_id(p)},{stop_id(p)},{at(p)[1]},{at(p)[0]}" for p in places),
        ],
        "routes": [
            TOWN["routes"][0],
            *(f"{n},{n},,{(route_types or {}).get(n, 3)}" for n in routes),
        ],
        "trips": TOWN["trips"][:1],
        "stop_times": [CALLS],
    }
    for name, (its_places, *starts_min) in routes.items():
        for direction, way in enumerate((its_places, its_places[::-1])):
            for start_min in starts_min[direction]:
                trip = f"{name}-{direction}-{start_min}"
                tables["trips"].append(f"{name},wk,{trip},{direction}")
                for call, minute in enumerate(start_min + np.cumsum([0, *hops_min(way)])):
                    time = clock_text(60 * minute)
                    tables["stop_times"].append(f"{trip},{time},{time},{stop_id(way[call])},{call}")
    return zipped(files_of(tables))


def served(feeds, riders, method="retime", **sections):
    city = City(tuple(feed for data in feeds for feed in feeds_of(data)))
    sections["network"] = {"method": method} | sections.get("network", {})
    return _problem(sections, riders, city)


def planned(problem):
    """The result, and its exported feed."""
    result = solved(problem, with_prices=False)
    return result, Feed(export("gtfs.zip", result, problem.scenario))


def notice(result, code):
    return next((found.text for found in result.notices if found.code == code), None)
