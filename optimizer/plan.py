"""The whole job in one call: scenario and flows in, a result out."""

from dataclasses import asdict, dataclass
from typing import Any

from demand.area import Area
from demand.flows import Flows
from optimizer import __version__
from optimizer.grid.conflicts import CAP_WORDS
from optimizer.grid.cost import Cost, Design
from optimizer.grid.drawing.build import CannotBuildError, build
from optimizer.grid.drawing.buildable import buildable_caps
from optimizer.grid.drawing.describe import built_warnings, describe
from optimizer.grid.gains import limit_gains
from optimizer.grid.paths import AXES
from optimizer.grid.preparation import GridDemand, prepare
from optimizer.grid.profiles import Profiles
from optimizer.grid.rotation import cheapest_rotation_deg
from optimizer.grid.solve import Solution, solve
from optimizer.scenario import Scenario

FORMAT_VERSION = 1

Result = dict[str, Any]


@dataclass(frozen=True)
class Plan:
    """`result` is plain JSON data: what is printed, stored and exported."""

    ground: GridDemand
    result: Result


def make_plan(scenario: Scenario, flows: Flows | None = None, *, with_prices: bool = True) -> Plan:
    """`flows` is None for a pattern. Bad input raises InputError; no design is a result too."""
    if scenario.area.auto_rotate:
        scenario = scenario.changed("area", rotation_deg=cheapest_rotation_deg(scenario, flows))
    ground = prepare(scenario, flows)
    solution = solve(ground.profiles, scenario)
    trips = ground.profiles.trips
    result: Result = {
        "format_version": FORMAT_VERSION,
        "version": __version__,
        "status": solution.status,
        "message": solution.message,
        "solver": solution.solver,
        "kind": scenario.network.kind,
        "seconds": solution.seconds,
        "total_cost_hr": None,
        "lower_bound_hr": solution.lower_bound_hr,
        "gap": solution.gap,
        "area": _area(ground.site.area),
        "demand": {"trips_per_hour": ground.site.flows.total * ground.scale}
        | {f"{name}_trips_per_hour": count for name, count in vars(trips).items()},
        **dict.fromkeys(("agency", "passengers", "design", "built", "baseline", "buildable")),
        "prices": [],
        "conflicts": [asdict(conflict) for conflict in solution.conflicts],
        "warnings": list(ground.warnings),
    }
    if solution.design and solution.cost:
        result |= _design(solution.design, solution.cost, ground.profiles)
        if solution.starts:
            result["baseline"] = _baseline(solution)
        elif with_prices:
            prices = limit_gains(solution.design, solution.cost, ground.profiles, scenario)
            result["prices"] = [asdict(price) for price in prices]
        try:
            network = build(solution.design, solution.cost, ground, scenario)
            result["built"] = describe(network, ground, scenario)
            result["warnings"] += built_warnings(
                result["built"], solution.cost.total_cost_hr, trips.unserved
            )
        except CannotBuildError as error:
            result["warnings"].append(str(error))
    elif caps := buildable_caps(solution.conflicts, ground, scenario):
        result["buildable"] = caps
        amounts = " and ".join(CAP_WORDS[name][1].format(value) for name, value in caps.items())
        result["message"] += f" Actual lines with whole buses take about {amounts}."
    return Plan(ground, result)


def _area(area: Area) -> dict[str, Any]:
    return {
        "width_km": area.width_km,
        "height_km": area.height_km,
        "cell_km": area.cell_km,
        "centre_lon": area.centre.lon if area.centre else None,
        "centre_lat": area.centre.lat if area.centre else None,
        "rotation_deg": area.rotation_deg,
    }


def _design(design: Design, cost: Cost, profiles: Profiles) -> Result:
    by_axis = (profiles.by_axis(values) for values in (design.density_per_km, design.headway_hr))
    return {
        "total_cost_hr": cost.total_cost_hr,
        "agency": vars(cost.agency) | {"cost_per_hr": cost.cost_per_hr},
        "passengers": vars(cost.passengers),
        "design": {
            axis: {
                "density_per_km": density.tolist(),
                "headway_min": [60 * hours or None for hours in headway_hr.tolist()],
            }
            for axis, density, headway_hr in zip(AXES, *by_axis, strict=True)
        },
    }


def _baseline(solution: Solution) -> dict[str, Any]:
    totals_hr = [start.trace_hr[-1] for start in solution.starts if start.feasible]
    return {
        "feasible_starts": len(totals_hr),
        "spread": max(totals_hr) / min(totals_hr) - 1,
        "starts": [asdict(start) for start in solution.starts],
    }
