"""Work done while a planner waits. It is small, short, and stores nothing."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from demand.errors import InputError, SettingsError
from optimizer.assess.board import suggested_places
from optimizer.assess.limits import needs_people
from optimizer.grid.preparation import area_of
from optimizer.interruption import check_in
from optimizer.lines.grid.sketch import sketch, sketched_stops
from optimizer.lines.search.effort import stops_in
from optimizer.plan import solve
from optimizer.problem.objective import TOTAL_COST
from optimizer.problem.problem import Problem
from optimizer.result.schema import Result
from optimizer.scenario.conditions import ClosedRoadSettings, PlaceSettings
from optimizer.scenario.methods import GRID, TODAY
from optimizer.scenario.sections import Limits
from planner.models import Dataset
from planner.services import city_data, drawing, fits, periods, searches
from planner.services.demand_data import load_flows
from planner.services.inputs import clean_inputs, freeze_with_versions, shown_in
from reports.backdrop import backdrop_of
from reports.notices import Reader, worded
from transit.ridership import CHOICE
from transit.streets.bearings import grid_rotation_deg

# Routing inside an outline cannot be interrupted, so its size is limited as well as its time.
MAX_PREVIEW_CELLS = 10_000
# A larger grid would only reach the time limit, and keep a process from others meanwhile.
MAX_PREVIEW_STOPS = 20_000
DESIGN_HOUR_ONLY = "The preview is of the design hours alone. The run plans every period."
NOT_YET_FITTED = "The preview is of the demand as it was uploaded. The run fits it to the counts."
CONDITIONS = (PlaceSettings.KEY, ClosedRoadSettings.KEY)
SWEEP_SPAN = (0.6, 1.4)
SEARCHED_SWEEP_SPAN = (0.7, 1.3)


def problem_for(dataset: Dataset, inputs: object, *, whole_week: bool = False) -> Problem:
    """Always by the gp solver. To choose headways for a whole week takes too long."""
    scenario, versions = freeze_with_versions(clean_inputs(inputs, dataset), dataset)
    if not (whole_week or scenario.method.is_edited):
        scenario = scenario.for_design_hours()
    city = city_data.load([version.pk for version in versions])
    problem = Problem(
        scenario.changed("network", solver="gp"),
        load_flows(dataset.current_id),
        city if needs_people(scenario) else replace(city, people=None),
        period_flows=periods.flows_of(scenario, dataset.current_id),
        fit=fits.of_version(dataset.current_id),
    )
    cells = area_of(problem.scenario, problem.spread_flows, problem.usual_outline).cells
    if cells > MAX_PREVIEW_CELLS:
        raise InputError(
            f"This area has {cells:,} cells, and the live preview stops at "
            f"{MAX_PREVIEW_CELLS:,}. Save it as a run, or use larger cells."
        )
    return problem


def quick_result(problem: Problem) -> Result:
    """With no prices and no timetable."""
    if problem.scenario.method.follows_grid:
        stops = sketched_stops(problem.busiest_period)
        if stops > MAX_PREVIEW_STOPS:
            raise InputError(
                f"This grid would have about {round(stops, -2):,} stops, and the live preview "
                f"stops at {MAX_PREVIEW_STOPS:,}. Check the demand's scale, set a closest "
                "spacing, or save it as a run."
            )
    return solve(problem, with_prices=False, with_timetable=False)


def preview(dataset: Dataset, inputs: object, stage: str = "figures") -> dict[str, Any]:
    problem = problem_for(dataset, inputs).turned()
    periods = inputs.get("periods") if isinstance(inputs, Mapping) else None
    problem, stands_in = _without_search(problem, len(periods) if isinstance(periods, list) else 1)
    if stage == "lines":
        lines = sketch(problem.busiest_period) if problem.scenario.method.is_straight_grid else []
        return {"lines": lines, "mapped": problem.site.area.centre is not None}
    result = quick_result(problem)
    if stands_in:
        # What stands in for the plan need not keep the plan's conditions.
        notices = [notice for notice in result.notices if notice.code not in CONDITIONS]
        result = result.model_copy(update={"notices": notices})
    check_in()
    document = shown_in(dataset.city, problem.scenario.as_document())
    versions = [version.pk for version in city_data.chosen_versions(dataset.city)]
    backdrop = backdrop_of(problem.busiest_period)
    shown = drawing.drawing_of(result, document, backdrop, dataset.current_id, versions)
    shown["suggested_places"] = suggested_places(problem.busiest_period)
    if periods and not result.week:
        shown["notes"].insert(0, DESIGN_HOUR_ONLY)
    if problem.scenario.demand.from_boardings and not problem.fit:
        shown["notes"].insert(0, NOT_YET_FITTED)
    return shown | {"stands_in": stands_in}


def street_rotation(dataset: Dataset, inputs: object) -> dict[str, float]:
    problem = problem_for(dataset, inputs)
    if problem.city.streets is None or problem.site.area.centre is None:
        raise InputError("This needs the city's streets, and demand that is on a map.")
    return {"rotation_deg": grid_rotation_deg(problem.city.streets, problem.site.boundary)}


def _without_search(problem: Problem, periods: int = 1) -> tuple[Problem, str]:
    """A search is too long for a preview. Gives what to show in its place, and words to say so."""
    method, has_feed = problem.scenario.method, bool(problem.city.feeds)
    if not method.draws_on_roads:
        return problem, ""
    if not has_feed and problem.city.streets is None:
        raise SettingsError(
            {"network.method": "needs roads for its new lines. Add streets, or a feed."}
        )
    # Neither stand-in may turn the area by a rule of its own.
    scenario = problem.scenario.changed("area", auto_rotate=False).changed("riding", rules=CHOICE)
    if method.searches and has_feed:
        # Today's network need not keep the limits that are set for the plan.
        scenario = replace(scenario.changed("network", method=TODAY.name), limits=Limits())
        words = "This is today's network. The run searches for a better one."
    else:
        scenario = scenario.changed("network", method=GRID.name)
        words = "This is the straight grid. The run lays it on the streets"
        words += ", and searches on from there." if method.searches else "."
    stand_in = replace(problem, scenario=scenario)
    expected = searches.expected_time(problem.scenario, stops_in(stand_in.busiest_period), periods)
    return stand_in, f"{words} That takes {expected}."


def fleet_range(dataset: Dataset, inputs: object) -> dict[str, int]:
    """Fleet caps that all have a plan, and that all bind, by a preview's estimate of buses."""
    problem = problem_for(dataset, inputs).turned()
    if problem.scenario.method.draws_on_roads and problem.city.feeds:
        # Only a search could tell which caps have a plan, so these lie around today's buses.
        buses = max(problem.todays_usages[problem.busiest].fleet, 1)
        first, last = (max(round(share * buses), 1) for share in SEARCHED_SWEEP_SPAN)
        return {"first": first, "last": max(last, first + 1)}
    problem, _ = _without_search(problem)

    def fleet_within(cap: int | None) -> int:
        limits = {"max_fleet": cap, "max_cost_per_hr": None, "todays_buses": False}
        capped = problem.changed("limits", **limits)
        result = worded(quick_result(capped), Reader())
        least = (result.buildable or {}).get("max_fleet")
        if not least and not result.built:
            raise InputError(result.message or "No network can be built for these inputs.")
        return int(least or cap or (result.built.fleet if result.built else 0))

    objective = problem.busiest_period.objective
    if problem.city.feeds and objective.goal != TOTAL_COST and objective.buses:
        first, last = (round(share * objective.buses) for share in SWEEP_SPAN)
    else:
        last = fleet_within(None)
        first = round(SWEEP_SPAN[0] * last)
    first = fleet_within(max(first, 1))
    return {"first": first, "last": max(last, first + 1)}
