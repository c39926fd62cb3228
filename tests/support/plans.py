"""Checks of a finished plan from its export, or with no code of the search."""

import tempfile
from pathlib import Path

import numpy as np
import shapely

from demand.readers.reading import File
from optimizer.problem.city import City
from optimizer.problem.today import todays_service
from reports.exports import export
from transit.gtfs.days import ordinary_weekday
from transit.gtfs.reading import read_feeds
from transit.gtfs.timetables import feed_day
from transit.timetable.router import Router

STEP_M, NEAR_M = 15, 30
# Within 60°.
SAME_WAY_COSINE = 0.5


def exported_feeds(result, scenario):
    with tempfile.TemporaryDirectory() as folder:
        (path := Path(folder) / "gtfs.zip").write_bytes(export("gtfs.zip", result, scenario))
        return read_feeds([File.at(path)])


def read_back(result, scenario):
    """The network of the result's exported feed."""
    city = City(exported_feeds(result, scenario))
    return todays_service(scenario.changed("city", date=None), city).network


def saving_from_export(problem, feeds, date=None, first_wait_weight=None):
    """In percent, on timetables, with the problem's trips and its first period."""
    period, wishes = problem.periods[0], problem.spans[0].wishes
    days = (feeds, date or ordinary_weekday(feeds)), (problem.city.feeds, period.today.date)
    routers = (
        Router(feed_day(*day).timetable, period.market, problem.scenario.riding_rules, wishes)
        for day in days
    )
    after, before = (router.weighted_min(first_wait_weight) for router in routers)
    return 100 * (1 - after / before)


def share_off_streets(network, streets, today=None):
    """Of the bus lines' length: with no street near that a bus may drive in that direction.

    The roads of `today`'s buses count as streets, in the direction that those drive them.
    """
    metres = 111_195 * np.array([np.cos(np.radians(streets.junctions[0, 1])), 1])
    allowed = [streets.points_of(link) for link in np.flatnonzero(streets.bus_forwards)]
    allowed += [streets.points_of(link)[::-1] for link in np.flatnonzero(streets.bus_backwards)]
    roads = _steps([points * metres for points in allowed + _bus_paths(today)])

    paths = [shapely.LineString(points * metres) for points in _bus_paths(network)]
    steps = _steps([shapely.get_coordinates(path.segmentize(STEP_M)) for path in paths])
    step, road = shapely.STRtree(shapely.linestrings(roads)).query(
        shapely.points(steps.mean(axis=1)), "dwithin", NEAR_M
    )
    (lengths, headings), (_, road_headings) = _measured(steps), _measured(roads)
    is_on = np.zeros(len(steps), bool)
    is_on[step[(headings[step] * road_headings[road]).sum(axis=1) > SAME_WAY_COSINE]] = True
    return lengths[~is_on].sum() / lengths.sum()


def _bus_paths(network):
    routes = [route for route in network.routes if route.is_bus] if network else []
    return [network.path_of(pattern).points for route in routes for pattern in route.patterns]


def _steps(lines):
    return np.concatenate([np.stack([line[:-1], line[1:]], axis=1) for line in lines])


def _measured(steps):
    along = steps[:, 1] - steps[:, 0]
    lengths = np.linalg.norm(along, axis=1)
    return lengths, along / np.maximum(lengths, 1e-9)[:, None]
