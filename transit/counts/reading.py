"""Read an agency's counts beside its feeds, and say what could not be matched."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from demand.arrays import sum_by
from demand.counts.model import DAY_KINDS, NOT_GIVEN, Boardings
from demand.counts.reading import read_count_files
from demand.counts.settings import CountSettings
from demand.errors import InputError
from demand.readers.context import Notes
from demand.readers.reading import File
from demand.wording import amount, counted
from transit.counts.matching import UNMATCHED, feed_names, matched_routes, matched_stops
from transit.gtfs.feed import Feed

MOST_NAMED, MOST_LISTED = 8, 500


@dataclass(frozen=True)
class FoundCounts:
    """Each of `stops` is a position, its boardings, how it was matched and what it is called."""

    boardings: Boardings
    report: dict[str, Any]
    stops: list[list[Any]]


def read_counts(
    files: Sequence[File],
    feeds: Sequence[Feed],
    settings: CountSettings,
    notes: Notes | None = None,
    progress: Callable[[float, str], None] = lambda share, step: None,
) -> FoundCounts:
    if not feeds:
        raise InputError(
            f"{files[0].name} needs today's feed, whose riders it counts. Add that first."
        )
    counts = read_count_files(files, feed_names(feeds), settings, notes or Notes(), progress)
    progress(0.8, "Matching stops and routes")
    routes = matched_routes(counts, (route for feed in feeds for route in feed.routes))
    matches = matched_stops(counts, tuple(feeds))
    rows = counts.on(0)
    # The last entry is for the rows that name none.
    by_route = sum_by(rows.route % (len(routes) + 1), rows.ons, len(routes) + 1)
    by_stop = sum_by(rows.stop % (len(counts.stops) + 1), rows.ons, len(counts.stops) + 1)
    has_route = np.array([*map(bool, routes), False])
    has_stop = np.append(matches.first != NOT_GIVEN, False)
    matched = float(rows.ons[has_route[rows.route] | has_stop[rows.stop]].sum())
    if not matched:
        names = " and ".join(file.name for file in files)
        raise InputError(f"{names}: no boardings are on a route or at a stop of the feed.")

    lost_routes = _largest(counts.routes, by_route, ~has_route)
    lost_stops = _largest([str(stop) for stop in counts.stops], by_stop, ~has_stop)
    warnings = _unmatched(lost_routes, "on", "route") + _unmatched(lost_stops, "at", "stop")
    if shared := [
        label for label, found in zip(counts.routes, routes, strict=True) if len(found) > 1
    ]:
        warnings.append(
            f"Several agencies have a route called {', '.join(shared[:MOST_NAMED])}, and its count "
            "is taken to be for them all. Give routes by their ids to keep them apart."
        )
    counts = counts.with_warnings(warnings)
    report = {
        "boardings": matched,
        "per": counts.per,
        "by_day": [(DAY_KINDS[day], float(counts.on(day).ons.sum())) for day in counts.days],
        "alightings": None if np.isnan(rows.offs).all() else float(np.nansum(rows.offs)),
        "is_by_time": bool((rows.start_min != NOT_GIVEN).any()),
        "year": counts.year,
        "routes": int(has_route.sum()),
        "stops": int(has_stop.sum()),
        "stops_matched_by": {by: matches.by.count(by) for by in dict.fromkeys(matches.by) if by},
        "by_route": _largest(counts.routes, by_route, has_route)[:MOST_LISTED],
        "unmatched_routes": lost_routes[:MOST_LISTED],
        "unmatched_stops": lost_stops[:MOST_LISTED],
        "unmatched_stop_count": matches.by.count(UNMATCHED),
        "read_as": counts.read_as,
        "warnings": counts.warnings,
    }
    stops = [
        [*point, round(ons, 1), by, str(stop)]
        for point, ons, by, stop in zip(
            matches.points.round(5).tolist(),
            by_stop[:-1].tolist(),
            matches.by,
            counts.stops,
            strict=True,
        )
        if not np.isnan(point[0])
    ]
    return FoundCounts(counts, report, stops)


def _largest(names: list[str], ons: np.ndarray, is_wanted: np.ndarray) -> list[tuple[str, float]]:
    wanted = np.flatnonzero(is_wanted[:-1])
    return [(names[n], float(ons[n])) for n in wanted[np.argsort(-ons[wanted], kind="stable")]]


def _unmatched(lost: list[tuple[str, float]], preposition: str, what: str) -> list[str]:
    if not lost:
        return []
    names = [name for name, _ in lost[:MOST_NAMED]] + ["and others"] * (len(lost) > MOST_NAMED)
    return [
        f"{amount(sum(ons for _, ons in lost))} boardings are {preposition} "
        f"{counted(len(lost), what)} that the feed does not have: {', '.join(names)}."
    ]
