"""How often and how late a route runs, and its departures in a few words."""

from collections.abc import Sequence
from typing import Any

from reports.public.journeys import wall_clock
from transit.hours import Hours
from transit.route_weeks import RouteWeek, headway_min

TIMES_OF_DAY = {
    "Morning": Hours(7 * 60, 9 * 60),
    "Midday": Hours(10 * 60, 14 * 60),
    "Evening": Hours(19 * 60, 21 * 60),
}
# So many departures in a row, at gaps that differ by no more than this, are told as one run.
SHORTEST_RUN, SAME_GAP_S = 4, 60


def service_of(route: RouteWeek, kind: str) -> dict[str, Any]:
    """`first` and `last` are when a bus leaves an end. They are None on a day with no service."""
    by_direction = route.starts_s(kind)
    starts_s = [start_s for direction in by_direction for start_s in direction]
    return {
        "trips": len(starts_s),
        "first": wall_clock(min(starts_s)) if starts_s else None,
        "last": wall_clock(max(starts_s)) if starts_s else None,
        "headways_min": {
            name: headway_min(by_direction, hours) for name, hours in TIMES_OF_DAY.items()
        },
    }


def departures_text(times_s: Sequence[int]) -> str:
    """Like "05:40, 06:10 to 09:10 every 15 min, 09:40"."""
    parts, first = [], 0
    while first < len(times_s):
        last = _end_of_run(times_s, first)
        if last - first + 1 < SHORTEST_RUN:
            parts.append(wall_clock(times_s[first]))
            first += 1
            continue
        gap_min = round((times_s[last] - times_s[first]) / (last - first) / 30) / 2
        span = f"{wall_clock(times_s[first])} to {wall_clock(times_s[last])}"
        parts.append(f"{span} every {gap_min:g} min")
        first = last + 1
    return ", ".join(parts)


def _end_of_run(times_s: Sequence[int], first: int) -> int:
    """The last departure that is still where even gaps from the first would put it."""
    last = first + 1
    while last < len(times_s):
        expected_s = times_s[first] + (last - first) * (times_s[first + 1] - times_s[first])
        if abs(times_s[last] - expected_s) >= SAME_GAP_S:
            break
        last += 1
    return last - 1
