"""What is already known of the city whose streets are read: where it is, and where buses go."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from demand.arrays import Floats, Mask, weighted_quantile
from demand.errors import InputError
from demand.flows import Flows
from transit.geometry import KM_PER_DEGREE
from transit.gtfs.feed import Feed

MARGIN_KM = 3
# A few trip ends in another state must not stretch the city over it.
OUTLYING_SHARE = 0.002
WORLD = (-180.0, -90.0, 180.0, 90.0)

Box = tuple[float, float, float, float]


@dataclass(frozen=True, eq=False)
class Surroundings:
    demands: Sequence[Flows] = ()
    feeds: Sequence[Feed] = ()

    @cached_property
    def stops(self) -> Floats:
        served = [feed.stops.points[np.unique(feed.courses.stop)] for feed in self.feeds]
        return np.concatenate([np.empty((0, 2)), *served])

    @cached_property
    def bus_paths(self) -> list[Floats]:
        """The shapes that buses follow today, each in the direction of travel."""
        paths = []
        for feed in self.feeds:
            is_bus = np.array([route.is_bus for route in feed.routes])
            shapes = np.unique(feed.trips.shape[is_bus[feed.courses.route[feed.trips.course]]])
            paths += [feed.shapes.of(shape) for shape in shapes[shapes >= 0]]
        return paths

    @cached_property
    def box(self) -> Box:
        """West, south, east and north, around the stops and the demand."""
        corners = [_corners(flows) for flows in self.demands if flows.mapped and flows.total]
        points = np.concatenate([self.stops, *corners])
        if not len(points):
            return WORLD
        margin_deg = MARGIN_KM / KM_PER_DEGREE / np.array([np.cos(np.radians(points[0, 1])), 1])
        west, south = (points.min(axis=0) - margin_deg).tolist()
        east, north = (points.max(axis=0) + margin_deg).tolist()
        return west, south, east, north

    def touches(self, low: Floats, high: Floats) -> Mask:
        """For boxes, given by their south-west and north-east corners."""
        return np.all((high >= self.box[:2]) & (low <= self.box[2:]), axis=1)

    def elsewhere(self, name: str, lon: float, lat: float) -> InputError:
        west, south, east, north = self.box
        return InputError(
            f"{name} has no street in the city. It lies near longitude {lon:.2f}, latitude "
            f"{lat:.2f}, and the city near {(west + east) / 2:.2f}, {(south + north) / 2:.2f}. "
            "Check that it is the right file, in the right coordinate system (streets_crs)."
        )


def _corners(flows: Flows) -> Floats:
    ends = flows.origins + flows.destinations
    return np.array(
        [
            [weighted_quantile(axis, ends, share) for axis in (flows.spots.x, flows.spots.y)]
            for share in (OUTLYING_SHARE, 1 - OUTLYING_SHARE)
        ]
    )
