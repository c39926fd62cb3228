"""Draw a new line: out by way of some points, and back by the same roads as far as may be."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from demand.arrays import Floats
from demand.errors import InputError
from optimizer.lines.edited.waypoints import NO_WAY, Trail, by_way_of
from optimizer.lines.edited.ways import Ways
from transit.cycles import SAME_TERMINAL_KM
from transit.network import Pattern
from transit.roads.paths import Run

# The way back is led by marks on the way out. Close ones hold it to the same roads, but among
# one-way streets they send it round blocks.
RETURN_MARKS_KM = (0.6, 1.5, np.inf)
CLOSE_ENOUGH_SHARE = 0.1


def drawn_patterns(
    ways: Ways, points_km: Sequence[Floats], headway_min: float, *, may_skip: bool = False
) -> tuple[Pattern, ...]:
    out = by_way_of(ways, points_km, may_skip=may_skip)
    back = out and _way_back(ways, out, points_km)
    if out is None or (back is None and not _is_loop(ways, out)):
        raise InputError(f"{NO_WAY} Try other points.")
    return tuple(
        replace(
            run.as_pattern(direction, 60 / headway_min),
            headsign=ways.base_map.stops.names[run.stops[-1]],
            shape=ways.shape_of(run),
        )
        for direction, run in enumerate(filter(None, (out, back)))
    )


def _is_loop(ways: Ways, run: Run) -> bool:
    """Such a line can do without a way back."""
    start_km, end_km = ways.base_map.to_km(ways.base_map.points([run.stops[0], run.stops[-1]]))
    apart_km = float(np.linalg.norm(end_km - start_km))
    return apart_km <= min(SAME_TERMINAL_KM, run.along_km[-1] / 4)


def _way_back(ways: Ways, out: Run, points_km: Sequence[Floats]) -> Run | None:
    stops_km, led = ways.base_map.to_km(ways.base_map.points(out.stops)), Trail.of(out, ways)
    wished = {int(np.linalg.norm(stops_km - point_km, axis=1).argmin()) for point_km in points_km}
    tried = []
    for apart_km in RETURN_MARKS_KM:
        calls = sorted({*wished, *marks_of(out, apart_km)}, reverse=True)
        if (back := by_way_of(ways, list(stops_km[calls]), may_skip=True)) is None:
            continue
        trail = Trail.of(back, ways)
        if np.linalg.norm(trail.points_km[-1] - stops_km[0]) > SAME_TERMINAL_KM:
            continue
        fault_km = trail.km_off(led) + abs(back.along_km[-1] - out.along_km[-1])
        tried.append((fault_km, back))
        if fault_km <= CLOSE_ENOUGH_SHARE * out.along_km[-1]:
            break
    return min(tried, key=lambda found: found[0])[1] if tried else None


def marks_of(run: Run, apart_km: float) -> list[int]:
    """Both ends, and calls that are about so far apart."""
    length_km = run.along_km[-1]
    marks_km = np.linspace(0, length_km, max(round(length_km / apart_km), 1) + 1)
    return sorted({0, *np.searchsorted(run.along_km, marks_km[1:-1]).tolist(), run.last})


def end_to_end(patterns: tuple[Pattern, ...]) -> str:
    """A long name for a line of two patterns."""
    return f"{patterns[-1].headsign} to {patterns[0].headsign}"
