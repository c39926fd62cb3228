"""A network: stops, and routes that run between them. It knows nothing of riders or money."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from demand.arrays import Floats, Ints, Mask
from transit.modes import BUS, is_bus


@dataclass(frozen=True, eq=False)
class Stops:
    """`points[stop]` is longitude and latitude, or kilometres in a network that is not mapped."""

    ids: list[str]
    names: list[str]
    points: Floats

    def __len__(self) -> int:
        return len(self.ids)

    def __add__(self, other: "Stops") -> "Stops":
        points = np.concatenate([self.points, other.points])
        return Stops(
            self.ids + distinct_from(self.ids, other.ids), self.names + other.names, points
        )

    @cached_property
    def keys(self) -> list[tuple[str, float, float]]:
        """What tells a stop from the others in any network: ids alone can be alike by chance."""
        return [(name, x, y) for name, (x, y) in zip(self.ids, self.points.tolist(), strict=True)]

    @cached_property
    def numbers(self) -> dict[str, int]:
        """By id."""
        return {stop_id: number for number, stop_id in enumerate(self.ids)}

    def only(self, chosen: Ints) -> "Stops":
        ids = [self.ids[stop] for stop in chosen.tolist()]
        names = [self.names[stop] for stop in chosen.tolist()]
        return Stops(ids, names, self.points[chosen])


@dataclass(frozen=True, eq=False)
class Shape:
    """The way that a pattern takes. Its k-th call is made at `points[at_call[k]]`."""

    points: Floats
    at_call: Ints

    def of_hop(self, hop: int) -> Floats:
        return self.points[self.at_call[hop] : self.at_call[hop + 1] + 1]


@dataclass(frozen=True, eq=False)
class Pattern:
    """One sequence of calls at stops. A hop leads from each call to the next.

    With no shape, the hops are straight.
    """

    stops: Ints
    hop_min: Floats
    hop_km: Floats
    departures_per_hr: float
    can_board: Mask
    can_alight: Mask
    direction: int = 0
    headsign: str = ""
    shape: Shape | None = None

    @cached_property
    def run_min(self) -> float:
        return float(self.hop_min.sum())

    @cached_property
    def length_km(self) -> float:
        return float(self.hop_km.sum())

    def at(self, departures_per_hr: float) -> "Pattern":
        """As `dataclasses.replace`, which takes a search several times as long."""
        pattern = object.__new__(Pattern)
        vars(pattern).update(vars(self), departures_per_hr=departures_per_hr)
        return pattern


@dataclass(frozen=True, eq=False)
class Route:
    """What riders know by one name. `route_type` and `colour` are as in GTFS."""

    id: str
    name: str
    patterns: tuple[Pattern, ...]
    route_type: int = BUS
    long_name: str = ""
    agency: str = ""
    colour: str = ""

    @property
    def is_bus(self) -> bool:
        return is_bus(self.route_type)

    def departures_per_hr(self, direction: int) -> float:
        return sum(p.departures_per_hr for p in self.patterns if p.direction == direction)

    @property
    def headway_min(self) -> float:
        """Between departures in the busier direction, whichever of its patterns they follow."""
        return round(60 / max(self.departures_per_hr(0), self.departures_per_hr(1)), 9)

    @property
    def main_pattern(self) -> Pattern:
        """The one with the most service, outbound if there is any."""
        return max(self.patterns, key=lambda p: (-p.direction, p.departures_per_hr * p.run_min))

    def every(self, headway_min: float) -> "Route":
        """With all its patterns thinned or thickened alike."""
        factor = self.headway_min / headway_min
        patterns = (
            replace(pattern, departures_per_hr=pattern.departures_per_hr * factor)
            for pattern in self.patterns
        )
        return replace(self, patterns=tuple(patterns))

    def renumbered(self, new_number: Ints) -> "Route":
        patterns = (replace(pattern, stops=new_number[pattern.stops]) for pattern in self.patterns)
        return replace(self, patterns=tuple(patterns))


@dataclass(frozen=True, eq=False)
class Network:
    stops: Stops
    routes: tuple[Route, ...]
    mapped: bool = True

    @cached_property
    def patterns(self) -> list[Pattern]:
        return [pattern for route in self.routes for pattern in route.patterns]

    @property
    def departures_per_hr(self) -> Floats:
        """By pattern."""
        return np.array([pattern.departures_per_hr for pattern in self.patterns])

    @cached_property
    def served_stops(self) -> Ints:
        return np.unique(np.concatenate([np.zeros(0, int), *(p.stops for p in self.patterns)]))

    def with_routes(self, routes: Iterable[Route]) -> "Network":
        return replace(self, routes=tuple(routes))

    def thinned(self, times: float) -> "Network":
        """With every bus route's headway so many times as long."""
        if times == 1:
            return self
        routes = (r.every(times * r.headway_min) if r.is_bus else r for r in self.routes)
        return self.with_routes(routes)

    def without_idle_stops(self) -> "Network":
        served = self.served_stops
        if len(served) == len(self.stops):
            return self
        new_number = np.zeros(len(self.stops), int)
        new_number[served] = np.arange(len(served))
        routes = tuple(route.renumbered(new_number) for route in self.routes)
        return Network(self.stops.only(served), routes, self.mapped)

    def joined(self, other: "Network") -> "Network":
        """The other's routes come after these. Where an id is taken, the other's gives way."""
        if not other.routes:
            return self
        new_number = len(self.stops) + np.arange(len(other.stops))
        ids = distinct_from([r.id for r in self.routes], [r.id for r in other.routes])
        added = (
            replace(route.renumbered(new_number), id=route_id)
            for route, route_id in zip(other.routes, ids, strict=True)
        )
        return Network(self.stops + other.stops, (*self.routes, *added), self.mapped)

    def merged(self, other: "Network") -> "Network":
        """As `joined`, but a stop that both have, by its id and its place, stays one stop."""
        joined, count = self.joined(other), len(self.stops)
        known = {key: number for number, key in enumerate(self.stops.keys)}
        theirs = [known.get(key, count + number) for number, key in enumerate(other.stops.keys)]
        new_number = np.array([*range(count), *theirs], int)
        routes = (route.renumbered(new_number) for route in joined.routes)
        return joined.with_routes(routes).without_idle_stops()

    def path_of(self, pattern: Pattern) -> Shape:
        return pattern.shape or Shape(
            self.stops.points[pattern.stops], np.arange(len(pattern.stops))
        )


NO_NETWORK = Network(Stops([], [], np.zeros((0, 2))), ())


def distinct_from(taken: Iterable[str], wanted: list[str]) -> list[str]:
    """The wanted ids, with a number added to any that is taken."""
    before = set(taken)
    in_use = before | set(wanted)
    ids = []
    for name in wanted:
        unique, number = name, 1
        while name in before and unique in in_use:
            number += 1
            unique = f"{name}~{number}"
        in_use.add(unique)
        ids.append(unique)
    return ids
