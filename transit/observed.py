"""Boardings that an agency counted, by route, and how the model's compare with them."""

from collections import defaultdict
from collections.abc import Iterable, Sequence

import numpy as np

from demand.counts import Boardings, read_route_counts, route_key
from demand.errors import InputError
from demand.readers.context import Notes
from demand.readers.reading import File
from transit.evaluation import Record
from transit.gtfs.feed import Feed
from transit.network import Route


def route_keys(routes: Iterable[Route]) -> set[str]:
    names = (name for route in routes for name in (route.id, route.name, route.long_name))
    return {route_key(name) for name in names if name}


def read_boardings(
    file: File,
    feeds: Sequence[Feed],
    route: str | None = None,
    count: str | None = None,
    notes: Notes | None = None,
) -> Boardings:
    """Read a table of boardings on the feeds' routes. `route` and `count` name its columns."""
    if not feeds:
        raise InputError(f"{file.name} needs today's feed, whose routes it counts. Add that first.")
    known = route_keys(listed for feed in feeds for listed in feed.routes)
    return read_route_counts(file, known, route, count, notes or Notes())


class RouteFit(Record):
    name: str
    observed: float
    observed_share: float
    modelled_share: float


class Fit(Record):
    """Shares are of the routes that have both figures, as the counts may be of a day or a year.

    `misplaced_share` is the part of the modelled boardings that would have to change route for the
    shares to agree.
    """

    routes: list[RouteFit]
    correlation: float | None
    misplaced_share: float
    not_running: list[str]
    not_counted: list[str]


def fit_to(observed: Boardings, routes: Sequence[Route], modelled: Sequence[float]) -> Fit:
    """Routes that share a name, as a feed's variants of one route do, count as one."""
    name_of = {key: route.name for route in routes for key in route_keys([route])}
    name_of |= {route_key(route.name): route.name for route in routes}
    counted: dict[str, float] = defaultdict(float)
    for name, count in observed.by_route.items():
        if route_key(name) in name_of:
            counted[name_of[route_key(name)]] += count
    ridden: dict[str, float] = defaultdict(float)
    for route, boardings in zip(routes, modelled, strict=True):
        ridden[route.name] += boardings

    names = sorted(counted, key=lambda name: -counted[name])
    seen, found = (np.array([side[name] for name in names]) for side in (counted, ridden))
    seen_share, found_share = seen / (seen.sum() or 1), found / (found.sum() or 1)
    varies = len(names) > 2 and seen.std() > 0 and found.std() > 0
    return Fit(
        routes=[
            RouteFit(name=name, observed=counted[name], observed_share=seen, modelled_share=model)
            for name, seen, model in zip(names, seen_share, found_share, strict=True)
        ],
        correlation=np.corrcoef(seen, found)[0, 1] if varies else None,
        misplaced_share=np.abs(seen_share - found_share).sum() / 2,
        not_running=[name for name in observed.by_route if route_key(name) not in name_of],
        not_counted=[name for name in ridden if name not in counted],
    )
