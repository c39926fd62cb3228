"""The small maps of a route and of a stop. Lines differ by their labels, and not only by colour."""

from typing import Any

import numpy as np

from demand.arrays import Floats
from reports.public.plan import NEAR_KM, PublicPlan
from reports.public.routes import SAME, RouteFate
from reports.sketch import Sketch
from reports.units import Units
from transit.route_weeks import RouteWeek

AROUND_A_STOP_KM = 1.2
LONGEST_LABEL = 26


def route_map(plan: PublicPlan, fate: RouteFate, units: Units) -> dict[str, Any]:
    sketch = _with_ground(Sketch(np.concatenate(fate.todays.ways)), plan)
    sketch.add_ways(fate.todays.ways, "todays")
    _add_lines(sketch, list(fate.lines))
    sketch.add_marks(fate.points[fate.nearest[0] > NEAR_KM], "left")
    main = fate.todays.courses[0].stops
    for call in (0, -1):
        sketch.add_label(main.points[[call]], main.names[call][:LONGEST_LABEL], "place", lift=12)
    name, lines = fate.todays.route.name, ", ".join(line.route.name for line in fate.lines)
    beside = f", beside the plan's lines {lines}" if lines and fate.status != SAME else ""
    return sketch.view(f"Map of today's route {name}{beside}.", units)


def stop_map(plan: PublicPlan, stop: dict[str, Any], units: Units) -> dict[str, Any]:
    here = np.array([[stop["lon"], stop["lat"]]])
    others = np.array([(row["stop"]["lon"], row["stop"]["lat"]) for row in stop["plan"]])
    others = others.reshape(-1, 2)
    sketch = _with_ground(Sketch(np.concatenate([here, others]), AROUND_A_STOP_KM), plan)
    sketch.add_label(here, "Your stop", "place", lift=16)
    line_ids = dict.fromkeys(row["id"] for row in stop["plan"])
    _add_lines(sketch, [plan.plan.routes[line_id] for line_id in line_ids])
    sketch.add_dots(others, "stop-rim")
    sketch.add_dots(others, "stop")
    sketch.add_marks(here, "left")
    return sketch.view(f"Map of the plan's lines and stops around {stop['name']}.", units)


def _with_ground(sketch: Sketch, plan: PublicPlan) -> Sketch:
    """Where the streets are not known, today's routes give the bearings."""
    if plan.streets:
        sketch.add_streets(plan.streets)
    else:
        sketch.add_ways((route.ways[0] for route in plan.todays.routes.values()), "street")
    return sketch


def _add_lines(sketch: Sketch, lines: list[RouteWeek]) -> None:
    for number, line in enumerate(lines):
        sketch.add_ways(line.ways, f"line line-{number}")
    for is_reversed in (False, True):
        for number, line in enumerate(lines):
            points: Floats = line.courses[0].stops.points[:: -1 if is_reversed else 1]
            sketch.add_label(points, line.route.name[:LONGEST_LABEL], f"line-{number}")
