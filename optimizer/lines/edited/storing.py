"""From a network that is being edited to the lines that its scenario holds."""

import math

import numpy as np

from demand.errors import SettingsError
from optimizer.lines.edited.base_map import BaseMap
from optimizer.lines.edited.draft import (
    Draft,
    EditedLine,
    feed_check,
    same_departures,
    same_patterns,
    with_headway,
)
from optimizer.scenario import Document
from optimizer.scenario.lines import Edited, parse_edited
from transit.network import Pattern, distinct_from

# As a result rounds them.
MINUTE_DIGITS, KM_DIGITS = 9, 6


def stored(draft: Draft) -> Edited:
    """Sites are numbered anew with every street file, so new stops go by where they are."""
    base_map = draft.base_map
    todays = base_map.todays_stops.ids
    called = (stop for pattern in draft.network.patterns for stop in pattern.stops.tolist())
    new = sorted(
        dict.fromkeys(stop for stop in called if stop >= len(todays)), key=base_map.is_added
    )
    wanted = [
        f"site-{number}" if base_map.is_new_site(stop) else base_map.stops.ids[stop]
        for number, stop in enumerate(new, start=1)
    ]
    sites = sum(map(base_map.is_new_site, new))
    wanted[:sites] = distinct_from(todays + wanted[sites:], wanted[:sites])
    ids = dict(enumerate(todays)) | dict(zip(new, wanted, strict=True))
    other_routes = [
        {"id": route_id, "period_headways_min": headways_min}
        for route_id, headways_min in draft.other_routes.items()
    ]
    edited, problems = parse_edited(
        {
            "lines": [_line(line, base_map, ids) for line in draft.lines] + other_routes,
            "stops": [_stop(stop, base_map, ids[stop]) for stop in new],
        }
    )
    if problems:
        raise SettingsError(problems)
    return edited


def _line(line: EditedLine, base_map: BaseMap, ids: dict[int, str]) -> Document:
    route = line.route
    per_hr = max(route.departures_per_hr(0), route.departures_per_hr(1))
    headway_min = float(f"{60 / per_hr:.12g}")
    settings = {
        "id": route.id,
        "name": _plain(route.name),
        "locked": line.locked,
        "keep_headway": line.keep_headway,
        "period_headways_min": line.period_headways_min,
    }
    todays = base_map.todays_routes.get(route.id)
    if todays and base_map.today and same_patterns(route, todays):
        settings["feed_check"] = feed_check(todays, base_map.today)
        if same_departures(route, todays):
            return settings
        if same_departures(route, with_headway(todays, headway_min)):
            return settings | {"headway_min": headway_min}
    return settings | {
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


def _stop(stop: int, base_map: BaseMap, stop_id: str) -> Document:
    lon, lat = base_map.stops.points[stop].tolist()
    place = {"id": stop_id, "name": _plain(base_map.stops.names[stop]), "lon": lon, "lat": lat}
    if not base_map.is_new_site(stop):
        return place
    east, north = base_map.heading_of(stop)
    return place | {"bearing_deg": round(math.degrees(math.atan2(east, north)) % 360, 1)}


def _plain(text: str) -> str:
    """A feed's names may hold line breaks, and be of any length."""
    return "".join(letter if letter >= " " else " " for letter in text[:255])
