"""From a network that is being edited to the lines that its scenario holds."""

import math

import numpy as np

from demand.errors import SettingsError
from optimizer.lines.edited.base_map import Ground
from optimizer.lines.edited.draft import Draft, Line, feed_check, with_headway
from optimizer.scenario import Document
from optimizer.scenario.lines import Edited, parse_edited
from transit.network import Pattern, Route, distinct_from

# As a result rounds them.
MINUTE_DIGITS, KM_DIGITS = 9, 6


def stored(draft: Draft) -> Edited:
    """Sites are numbered anew with every street file, so new stops go by where they are."""
    ground = draft.ground
    todays = ground.todays_stops.ids
    called = (stop for pattern in draft.network.patterns for stop in pattern.stops.tolist())
    new = sorted(dict.fromkeys(stop for stop in called if stop >= len(todays)), key=ground.is_added)
    wanted = [
        f"site-{number}" if ground.is_new_site(stop) else ground.stops.ids[stop]
        for number, stop in enumerate(new, start=1)
    ]
    sites = sum(map(ground.is_new_site, new))
    wanted[:sites] = distinct_from(todays + wanted[sites:], wanted[:sites])
    ids = dict(enumerate(todays)) | dict(zip(new, wanted, strict=True))
    edited, problems = parse_edited(
        {
            "lines": [_line(line, ground, ids) for line in draft.lines],
            "stops": [_stop(stop, ground, ids[stop]) for stop in new],
        }
    )
    if problems:
        raise SettingsError(problems)
    return edited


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


def _line(line: Line, ground: Ground, ids: dict[int, str]) -> Document:
    route = line.route
    per_hr = max(route.departures_per_hr(0), route.departures_per_hr(1))
    headway_min = float(f"{60 / per_hr:.12g}")
    said = {
        "id": route.id,
        "name": _plain(route.name),
        "locked": line.locked,
        "keep_headway": line.keep_headway,
    }
    todays = ground.todays_routes.get(route.id)
    if todays and ground.today and same_patterns(route, todays):
        said["feed_check"] = feed_check(todays, ground.today)
        if same_departures(route, todays):
            return said
        if same_departures(route, with_headway(todays, headway_min)):
            return said | {"headway_min": headway_min}
    return said | {
        "feed_check": None,
        "headway_min": headway_min,
        "straight": line.straight,
        "long_name": _plain(route.long_name),
        "agency": _plain(route.agency),
        "colour": route.colour,
        "route_type": route.route_type,
        "patterns": [_pattern(pattern, per_hr, ids) for pattern in route.patterns],
    }


def _pattern(pattern: Pattern, line_per_hr: float, ids: dict[int, str]) -> Document:
    return {
        "direction": pattern.direction,
        "headsign": _plain(pattern.headsign),
        "share": float(f"{pattern.departures_per_hr / line_per_hr:.12g}"),
        "stops": [ids[stop] for stop in pattern.stops.tolist()],
        "hop_min": pattern.hop_min.round(MINUTE_DIGITS).tolist(),
        "hop_km": pattern.hop_km.round(KM_DIGITS).tolist(),
        "no_boarding": np.flatnonzero(~pattern.can_board).tolist(),
        "no_alighting": np.flatnonzero(~pattern.can_alight).tolist(),
    }


def _stop(stop: int, ground: Ground, stop_id: str) -> Document:
    lon, lat = ground.stops.points[stop].tolist()
    place = {"id": stop_id, "name": _plain(ground.stops.names[stop]), "lon": lon, "lat": lat}
    if not ground.is_new_site(stop):
        return place
    east, north = ground.heading_of(stop)
    return place | {"bearing_deg": round(math.degrees(math.atan2(east, north)) % 360, 1)}


def _plain(text: str) -> str:
    """A feed's names may hold line breaks, and be of any length."""
    return "".join(letter if letter >= " " else " " for letter in text[:255])
