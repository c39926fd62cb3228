"""A network while it is being edited: its routes, with what the planner has said of each."""

import hashlib
from dataclasses import dataclass, replace

from optimizer.lines.edited.base_map import Ground
from transit.network import Network, Route


@dataclass(frozen=True, eq=False)
class Line:
    """A `straight` one ignores the roads. Retiming leaves a locked one and a kept headway alone."""

    route: Route
    straight: bool = False
    locked: bool = False
    keep_headway: bool = False


@dataclass(frozen=True, eq=False)
class Draft:
    ground: Ground
    lines: tuple[Line, ...]

    @property
    def network(self) -> Network:
        """With every stop of the ground, most of which are idle."""
        return Network(self.ground.stops, tuple(line.route for line in self.lines))

    def with_line(self, changed: Line) -> "Draft":
        lines = (changed if own.route.id == changed.route.id else own for own in self.lines)
        return replace(self, lines=tuple(lines))


def with_headway(route: Route, headway_min: float) -> Route:
    """The same both ways, as in retiming. Patterns keep their shares of their direction."""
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
