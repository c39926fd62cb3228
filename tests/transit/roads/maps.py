"""Streets and today's routes, drawn in kilometres."""

from itertools import pairwise

import numpy as np

from demand.projection import Projection
from transit.network import Network, Pattern, Route, Shape, Stops
from transit.roads.paths import PathMaker
from transit.roads.roads import Roads
from transit.running import Pace
from transit.streets.model import RoadClass, Streets

HERE = Projection(8.5, 47.0)
PACE = Pace(cruise_speed_kmh=30, stop_delay_s=30)


def on_map(points_km):
    return np.column_stack(HERE.to_lonlat(*np.array(points_km, float).T))


def in_km(points):
    return np.column_stack(HERE.to_km(*np.array(points).T))


def street(*corners, name="", kind=RoadClass.COLLECTOR, one_way=False):
    """A link between each corner and the next."""
    return [(start, end, name, kind, one_way) for start, end in pairwise(corners)]


def blocks(columns, rows, side_km=0.2, without=lambda start, end: False):
    """A grid of two-way streets, named by their numbers."""
    xs, ys = ([round(side_km * n, 6) for n in range(count + 1)] for count in (columns, rows))
    across = [street(*((x, y) for x in xs), name=f"Street {n}") for n, y in enumerate(ys)]
    along = [street(*((x, y) for y in ys), name=f"Avenue {n}") for n, x in enumerate(xs)]
    return [link for links in across + along for link in links if not without(*link[:2])]


def streets_of(links, banned=()):
    """Each banned turn is three corners in a row."""
    corners = list(dict.fromkeys(corner for link in links for corner in link[:2]))
    number = {corner: index for index, corner in enumerate(corners)}
    names = list(dict.fromkeys(["", *(link[2] for link in links)]))
    ways = {(link[0], link[1]): 2 * n for n, link in enumerate(links)}
    ways |= {(link[1], link[0]): 2 * n + 1 for n, link in enumerate(links)}
    return Streets(
        junctions=on_map(corners),
        start=np.array([number[link[0]] for link in links]),
        end=np.array([number[link[1]] for link in links]),
        first_point=2 * np.arange(len(links) + 1),
        points=on_map([corner for link in links for corner in link[:2]]),
        bus_forwards=np.ones(len(links), bool),
        bus_backwards=~np.array([link[4] for link in links]),
        walkable=np.ones(len(links), bool),
        road_class=np.array([link[3] for link in links]),
        name=np.array([names.index(link[2]) for link in links]),
        names=names,
        banned_turns=np.array([[ways[a, b], ways[b, c]] for a, b, c in banned], int).reshape(-1, 2),
    )


def today_of(*lines, min_per_km=3.0, per_hr=2.0):
    """Two-way routes that stop at each of their points, and go straight between them."""
    places = list(dict.fromkeys(point for line in lines for point in line))
    names = [f"Stop {x:g} {y:g}" for x, y in places]

    def pattern(points, direction):
        hop_km = np.linalg.norm(np.diff(points, axis=0), axis=1)
        stops, always = np.array([places.index(own) for own in points]), np.ones(len(points), bool)
        shape = Shape(on_map(points), np.arange(len(points)))
        return Pattern(
            stops, min_per_km * hop_km, hop_km, per_hr, always, always, direction, "", shape
        )

    routes = tuple(
        Route(f"r{number}", str(number), (pattern(line, 0), pattern(line[::-1], 1)))
        for number, line in enumerate(lines, start=1)
    )
    return Network(Stops([f"s{n}" for n in range(len(places))], names, on_map(places)), routes)


class Town:
    def __init__(self, links=(), today=None, banned=(), spacing_km=0.4, **options):
        self.roads = Roads(streets_of(links, banned) if links else None, today, PACE, **options)
        self.maker = PathMaker(self.roads, spacing_km, most_detour=10)

    def at(self, *points_km):
        return self.roads.to_km(on_map(points_km))

    def track(self, start_km, end_km):
        return self.maker.between(*self.at(start_km, end_km))

    def stops_km(self, run):
        return in_km(self.roads.sites.stops.points[list(run.stops)])

    def path_km(self, run):
        route = self.roads.with_shapes(Route("a", "a", (run.as_pattern(0, 1),)))
        return in_km(route.patterns[0].shape.points)
