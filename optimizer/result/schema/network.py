"""A network with its figures, as a result holds it."""

import numpy as np

from transit import network as transit
from transit.evaluation import Figures, Record, RouteFigures


class Stop(Record):
    """`x_km` and `y_km` are from the area's south-west corner. Unmapped stops have no more."""

    id: str
    name: str
    x_km: float
    y_km: float
    boardings_per_hour: float
    lon: float | None = None
    lat: float | None = None


class Shape(Record):
    points: list[list[float]]
    at_call: list[int]


class Pattern(Record):
    """`no_boarding` and `no_alighting` list calls, counted from 0."""

    direction: int
    headsign: str
    departures_per_hour: float
    stops: list[int]
    hop_min: list[float]
    hop_km: list[float]
    no_boarding: list[int]
    no_alighting: list[int]
    load_per_hour: list[float]
    boardings_per_hour: list[float] | None
    shape: Shape | None

    def as_pattern(self) -> transit.Pattern:
        can_board, can_alight = np.ones((2, len(self.stops)), bool)
        can_board[self.no_boarding] = can_alight[self.no_alighting] = False
        shape = None
        if self.shape:
            shape = transit.Shape(np.array(self.shape.points), np.array(self.shape.at_call))
        return transit.Pattern(
            stops=np.array(self.stops),
            hop_min=np.array(self.hop_min),
            hop_km=np.array(self.hop_km),
            departures_per_hr=self.departures_per_hour,
            can_board=can_board,
            can_alight=can_alight,
            direction=self.direction,
            headsign=self.headsign,
            shape=shape,
        )


class GridPlace(Record):
    """Where a line of a straight grid lies. Other lines have no axis."""

    axis: str | None = None
    offset_km: float | None = None
    bridge_km: float = 0.0


class Line(RouteFigures, GridPlace):
    """A route with its figures. `stops` and `load_per_hour` are those of its main pattern."""

    id: str
    name: str
    long_name: str
    mode: str
    route_type: int
    agency: str
    colour: str
    stops: list[int]
    load_per_hour: list[list[float]]
    patterns: list[Pattern]

    def as_route(self) -> transit.Route:
        patterns = tuple(pattern.as_pattern() for pattern in self.patterns)
        return transit.Route(
            self.id, self.name, patterns, self.route_type, self.long_name, self.agency, self.colour
        )


class Built(Figures):
    """A network with its figures: all that a map, an export or a comparison needs."""

    lines: list[Line]
    stops: list[Stop]

    def as_network(self) -> transit.Network:
        mapped = all(stop.lon is not None for stop in self.stops)
        points = [(stop.lon, stop.lat) if mapped else (stop.x_km, stop.y_km) for stop in self.stops]
        ids, names = [stop.id for stop in self.stops], [stop.name for stop in self.stops]
        routes = tuple(line.as_route() for line in self.lines)
        return transit.Network(
            transit.Stops(ids, names, np.array(points).reshape(-1, 2)), routes, mapped
        )
