"""A town of blocks with three routes, whose riders all live south of its hospital."""

from functools import cache

import numpy as np

from tests.optimizer.lines.search.towns import scattered_trips, town
from tests.support.solving import solved
from tests.transit.roads.maps import blocks, on_map, today_of

STREETS = blocks(14, 14, side_km=0.4)
HOSPITAL_KM = (4.8, 4.8)


def along(*corners):
    """With a stop at every corner of the blocks between these."""
    stops = [corners[0]]
    for corner in corners[1:]:
        steps = round(np.abs(np.subtract(corner, stops[-1])).sum() / 0.4)
        stops += [tuple(p.round(1).tolist()) for p in np.linspace(stops[-1], corner, steps + 1)[1:]]
    return stops


TODAY = today_of(
    along((0, 0.4), (5.6, 0.4)),
    along((0, 2.4), (2.0, 2.4), (2.0, 1.2), (4.0, 1.2), (4.0, 2.4), (5.6, 2.4)),
    along((2.8, 0), (2.8, 3.6), (0.4, 3.6)),
    per_hr=4,
)


def at(point_km, prefix=""):
    lon, lat = on_map([point_km])[0].tolist()
    return {f"{prefix}lon": lon, f"{prefix}lat": lat}


def hospital(point_km=HOSPITAL_KM, **settings):
    return {"name": "Hospital", **at(point_km), **settings}


@cache
def _riders(height_km):
    return scattered_trips(np.random.default_rng(0), 5.6, height_km, count=120, trips_each=2.0)


def board_town(method="redesign", height_km=2.8, streets=STREETS, **sections):
    return town(_riders(height_km), TODAY, streets, method=method, **sections)


def planned(problem):
    return solved(problem, with_prices=False)


def notice(result, code):
    return next((found.text for found in result.notices if found.code == code), None)
