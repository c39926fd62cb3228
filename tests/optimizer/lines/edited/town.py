"""A synthetic town of square blocks, and a desk at which its network is edited.

Corners are a column and a row. Route A runs along row 2 from column 0 to 8, and every other bus
turns back at column 4. Route B runs up column 4. A train, R, joins two corners of the town.
"""

import datetime
import itertools
import json
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from demand.projection import Projection
from optimizer.lines.edited.edits import applied, parse_edit
from optimizer.lines.edited.network import draft_of
from optimizer.lines.edited.storing import stored
from optimizer.problem.files import Loaded, load_scenario, parse_toml, to_toml
from optimizer.problem.problem import Problem
from optimizer.scenario import parse_scenario
from tests.support.files import text
from tests.transit.networks import ALL_DAY
from transit.gtfs.writing import Publication, write_feed
from transit.network import Network, Route, Stops
from transit.roads.paths import Run

CENTRE = Projection(8.5, 47.3)
BLOCK_KM = 0.4
COLUMNS, ROWS = 11, 7
SCENARIO = {
    "demand": {"flows": "trips.csv"},
    "city": {"feeds": ["feed.zip"], "streets": "streets.geojson", "date": "2026-03-04"},
    "network": {"method": "edited"},
    "parameters": {"preset": "agency"},
}


def at(column, row):
    return np.round(CENTRE.to_lonlat(BLOCK_KM * column, BLOCK_KM * row), 6).tolist()


def corners_of(points):
    blocks = np.column_stack(CENTRE.to_km(*np.array(points).T)) / BLOCK_KM
    return [tuple(corner) for corner in blocks.round(1).tolist()]


def feed(*, slower_min=0.0, without=""):
    """Each hop of A has a time of its own, which no estimate would hit."""
    corners = list(itertools.product(range(COLUMNS), range(ROWS)))
    ids = [f"{column}.{row}" for column, row in corners]
    stops = Stops(ids, [f"Stop {own}" for own in ids], np.array([at(*own) for own in corners]))

    def both_ways(called, hop_min, per_hr):
        numbers = [corners.index(corner) for corner in called]
        return tuple(
            Run(numbers[::step], hop_min[::step], [0] * len(hop_min)).as_pattern(way, per_hr)
            for way, step in enumerate((1, -1))
        )

    along = [(column, 2) for column in range(9)]
    hop_min = [1 + 0.1 * hop + slower_min for hop in range(8)]
    short_min = [minutes + 0.5 for minutes in hop_min[:4]]
    routes = [
        Route("A", "A", both_ways(along, hop_min, 3) + both_ways(along[:5], short_min, 3)),
        Route("B", "B", both_ways([(4, row) for row in range(7)], [1.5] * 6, 4)),
        Route("R", "R", both_ways([(0, 0), (10, 6)], [6], 2), route_type=2),
    ]
    network = Network(stops, tuple(own for own in routes if own.id != without))
    first_day = datetime.date(2026, 1, 1)
    publication = Publication("Town", "https://example.org", "UTC", first_day)
    return write_feed([(ALL_DAY, network.without_idle_stops())], publication)


def streets(*, without_row=None):
    def street(name, start, end):
        geometry = {"type": "LineString", "coordinates": [at(*start), at(*end)]}
        return {"type": "Feature", "properties": {"name": name}, "geometry": geometry}

    features = []
    for column, row in itertools.product(range(COLUMNS), range(ROWS)):
        if column and row != without_row:
            features.append(street(f"Row {row} Street", (column - 1, row), (column, row)))
        if row:
            features.append(street(f"Column {column} Avenue", (column, row - 1), (column, row)))
    return json.dumps({"type": "FeatureCollection", "features": features})


def trips():
    ends = np.random.default_rng(0).uniform(0, [COLUMNS - 1, ROWS - 1], (300, 2, 2))
    header = ["start_lon", "start_lat", "end_lon", "end_lat", "trips"]
    return text([header, *([*at(*start), *at(*end), 1] for start, end in ends)])


@dataclass
class Town:
    folder: Path
    loaded: Loaded

    def problem(self, **sections):
        document = {name: SCENARIO.get(name, {}) | own for name, own in sections.items()}
        return self.problem_of(SCENARIO | document)

    def problem_of(self, document):
        return Problem(parse_scenario(document), self.loaded.flows, self.loaded.city)


def write_town(folder, feed_bytes=None, streets_text=None):
    (folder / "trips.csv").write_text(trips())
    (folder / "feed.zip").write_bytes(feed_bytes or feed())
    (folder / "streets.geojson").write_text(streets_text or streets())
    (folder / "town.toml").write_text(to_toml(SCENARIO))
    return Town(folder, load_scenario(folder / "town.toml"))


class Desk:
    """Every edit goes through TOML, so a test sees only what would have been stored."""

    def __init__(self, problem):
        self.problem = problem

    def keep(self, draft):
        document = replace(self.problem.scenario, edited=stored(draft)).as_document()
        scenario = parse_scenario(parse_toml(to_toml(document).encode(), "edited.toml"))
        self.problem = replace(self.problem, scenario=scenario)

    def edit(self, action, line=None, **given):
        edit = {"action": action, **given} | ({"line": line} if line else {})
        self.keep(applied(parse_edit(edit), self.draft, self.problem))

    @property
    def draft(self):
        return draft_of(self.problem.peak_hour)

    def route(self, route_id):
        return next(own for own in self.draft.network.routes if own.id == route_id)

    def calls(self, route_id):
        """By pattern, the corners that it calls at."""
        points = self.draft.network.stops.points
        return [corners_of(points[own.stops]) for own in self.route(route_id).patterns]

    def hop_min(self, route_id):
        """By pattern, the minutes between each two stops."""
        return [
            dict(zip(itertools.pairwise(own.stops), own.hop_min.round(6).tolist(), strict=True))
            for own in self.route(route_id).patterns
        ]
