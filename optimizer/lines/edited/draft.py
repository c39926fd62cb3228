"""A network while it is being edited: its routes, with what the planner has said of each."""

import hashlib
import math
from dataclasses import dataclass, field, replace

import numpy as np

from optimizer.lines.edited.base_map import BaseMap
from transit.network import Network, Pattern, Route

# By a period's name, with 0 where the line does not run.
PeriodHeadways = dict[str, float]


@dataclass(frozen=True, eq=False)
class EditedLine:
    """`route` is as it runs in the design hours. A `straight` line ignores the roads.

    A locked line, and one that is to keep its headway, are never given new headways.
    """

    route: Route
    straight: bool = False
    locked: bool = False
    keep_headway: bool = False
    period_headways_min: PeriodHeadways = field(default_factory=dict)

    def in_design_period(self, route: Route, period_name: str) -> "EditedLine":
        """With the route's departures, in place of any headway that was set for that period."""
        others = {
            key: value for key, value in self.period_headways_min.items() if key != period_name
        }
        return replace(self, route=route, period_headways_min=others)


@dataclass(frozen=True, eq=False)
class Draft:
    """`other_routes` has headways for today's routes that run only outside the design hours."""

    base_map: BaseMap
    lines: tuple[EditedLine, ...]
    other_routes: dict[str, PeriodHeadways] = field(default_factory=dict)

    @property
    def network(self) -> Network:
        """With every stop of the base map, most of which are idle."""
        return Network(self.base_map.stops, tuple(line.route for line in self.lines))

    @property
    def locked_ids(self) -> frozenset[str]:
        return frozenset(line.route.id for line in self.lines if line.locked)

    @property
    def changed_ids(self) -> frozenset[str]:
        """The lines that are new, or run otherwise than today."""
        return frozenset(line.route.id for line in self.lines if not self.is_as_today(line))

    @property
    def untouched_ids(self) -> frozenset[str]:
        return frozenset(line.route.id for line in self.lines) - self.changed_ids

    def is_as_today(self, line: EditedLine) -> bool:
        todays = self.base_map.todays_routes.get(line.route.id)
        if todays is None or line.period_headways_min:
            return False
        return same_patterns(line.route, todays) and same_departures(line.route, todays)

    def with_line(self, changed: EditedLine) -> "Draft":
        lines = (changed if line.route.id == changed.route.id else line for line in self.lines)
        return replace(self, lines=tuple(lines))


def same_patterns(route: Route, other: Route) -> bool:
    """In all but how often they run."""

    def same(one: Pattern, two: Pattern) -> bool:
        return one.stops is two.stops or (
            one.direction == two.direction
            and np.array_equal(one.stops, two.stops)
            and np.array_equal([one.can_board, one.can_alight], [two.can_board, two.can_alight])
            and np.allclose([one.hop_min, one.hop_km], [two.hop_min, two.hop_km], 0, 1e-5)
        )

    return len(route.patterns) == len(other.patterns) and all(
        map(same, route.patterns, other.patterns)
    )


def same_departures(route: Route, other: Route) -> bool:
    pairs = zip(route.patterns, other.patterns, strict=True)
    return all(math.isclose(one.departures_per_hr, two.departures_per_hr) for one, two in pairs)


def with_headway(route: Route, headway_min: float) -> Route:
    """The same both ways. Patterns keep their shares of their direction."""
    patterns = []
    for pattern in route.patterns:
        share = pattern.departures_per_hr / route.departures_per_hr(pattern.direction)
        patterns.append(replace(pattern, departures_per_hr=60 / headway_min * share))
    return replace(route, patterns=tuple(patterns))


def feed_check(route: Route, today: Network) -> str:
    """Changes when one of today's routes gets other stops, times or departures."""
    digest = hashlib.sha256()
    for pattern in route.patterns:
        stops = [today.stops.ids[stop] for stop in pattern.stops.tolist()]
        seconds = (60 * pattern.hop_min).round(2).tolist()
        service = f"{pattern.direction} {pattern.departures_per_hr:.6f} {pattern.length_km:.2f}"
        digest.update(repr((stops, seconds, service)).encode())
    return digest.hexdigest()[:10]
