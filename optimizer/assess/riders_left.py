"""The counted boardings that a finished plan leaves far from a stop, and the busiest such stops."""

from collections.abc import Sequence

import numpy as np

from demand.arrays import Floats
from optimizer.problem.period import PeriodProblem
from optimizer.result import schema
from transit.counts.riders_left import NEAR_KM

MOST_STOPS = 15


def riders_left(period: PeriodProblem, stop_points: Sequence[Floats]) -> schema.RidersLeft | None:
    """`stop_points` are all that the plan calls at, on the day of this period."""
    if (places := period.counted_places) is None:
        return None
    is_served_today = places.are_near(period.todays_whole_day)
    nearest_km = places.nearest_km(np.concatenate(stop_points))
    left = np.flatnonzero(is_served_today & (nearest_km > NEAR_KM))
    counted, boardings = places.boardings[is_served_today].sum(), places.boardings[left].sum()
    return schema.RidersLeft(
        counted_boardings=counted,
        boardings=boardings,
        percent=100 * boardings / (counted or 1),
        stop_count=len(left),
        stops=[
            schema.LeftStop(
                name=places.names[place],
                boardings=places.boardings[place],
                nearest_m=round(1000 * nearest_km[place]),
                lon=places.points[place, 0],
                lat=places.points[place, 1],
            )
            for place in left[np.argsort(-places.boardings[left], kind="stable")][:MOST_STOPS]
        ],
    )
