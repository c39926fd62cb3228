"""Small timetables, with places in kilometres and times in minutes after 07:00."""

from itertools import count

import numpy as np

from demand.projection import Projection
from transit.market import Market
from transit.network import Route, Stops
from transit.trips import Course, Timing, Trip

HERE = Projection(8.5, 47.4)
SEVEN_S = 7 * 3600
_numbers = count(1)


def trip(calls, block="", route="1", *, no_pickup=(), no_drop_off=(), dwell_min=0):
    """Each call is a place, and the minute at which the bus leaves it."""
    places, minutes = zip(*calls, strict=True)
    ids = [f"{x:g}/{y:g}" for x, y in places]
    points = np.column_stack(HERE.to_lonlat(*np.array(places, float).T))
    numbers = np.arange(len(ids))
    course = Course(
        route=Route(route, route, ()),
        direction=0,
        stops=Stops(ids, ids, points),
        pickup=np.isin(numbers, no_pickup).astype(int),
        drop_off=np.isin(numbers, no_drop_off).astype(int),
        is_timepoint=np.ones(len(ids), bool),
        length_km=float(np.linalg.norm(np.diff(places, axis=0), axis=1).sum()),
    )
    departure_s = np.round(60 * (np.array(minutes) - minutes[0])).astype(int)
    arrival_s = departure_s - round(60 * dwell_min) * ((numbers > 0) & (numbers < len(ids) - 1))
    start_s = SEVEN_S + round(60 * minutes[0])
    return Trip(f"t{next(_numbers)}", Timing(course, arrival_s, departure_s), start_s, block)


def market(origins_km, destinations_km):
    """One trip an hour for each pair."""
    trips = np.ones((len(origins_km), len(destinations_km)), np.float32)
    return Market(np.array(origins_km, float), np.array(destinations_km, float), trips, HERE)
