"""A synthetic town of eight crossing routes, with known trips and the counts that they make."""

from dataclasses import replace
from functools import cache

import numpy as np

from demand.counts.settings import CountSettings
from demand.readers.reading import File
from optimizer.problem.fitting import fitted_to_counts
from tests.optimizer.lines.search.towns import PUBLICATION, town
from tests.support.files import put
from tests.transit.networks import ALL_DAY
from tests.transit.roads.maps import today_of
from transit.counts.reading import read_counts
from transit.gtfs.writing import write_feed

STEPS_KM = [round(0.5 * step, 1) for step in range(13)]
ROUTES_AT_KM = (0.5, 2.0, 4.0, 5.5)
CAMPUS_KM = np.array([5.5, 0.5])
TODAY = today_of(
    *([(x, y) for x in STEPS_KM] for y in ROUTES_AT_KM),
    *([(x, y) for y in STEPS_KM] for x in ROUTES_AT_KM),
    per_hr=4,
)


def feed_bytes():
    return write_feed([(ALL_DAY, TODAY)], PUBLICATION)


def trip_rows(*, campus_share):
    """Between points anywhere, but some end at a campus in one corner."""
    random = np.random.default_rng(0)
    ends = 6 * random.random((400, 2, 2))
    to_campus = random.random(400) < campus_share
    ends[to_campus, 1] = CAMPUS_KM + random.normal(0, 0.2, (to_campus.sum(), 2))
    return [(start, end, 2.0) for start, end in ends]


@cache
def known(campus_share=0.4):
    return town(trip_rows(campus_share=campus_share), TODAY, method="today")


def counts_of(folder, rows, name="counts.csv", **settings):
    files = [File.at(put(folder, name, rows))]
    return read_counts(files, known().city.feeds, CountSettings(**settings)).boardings


def fitted(counts, start=None):
    """The known town, with trips that are fitted to these counts in place of its own."""
    problem = known()
    city = replace(problem.city, boardings=counts)
    fit = fitted_to_counts(problem.scenario, city, start)
    return replace(problem, flows=fit.flows, city=city, fit=fit).changed(
        "demand", from_boardings=True
    )
