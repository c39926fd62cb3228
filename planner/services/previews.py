"""Work done in the web server while a planner waits. It is small, short, and stores nothing."""

from collections.abc import Mapping
from contextlib import AbstractContextManager
from dataclasses import replace
from typing import Any

from demand.errors import InputError, SettingsError
from optimizer.assess.people_limits import has_promises
from optimizer.case import Case
from optimizer.grid.preparation import area_of
from optimizer.interruption import check_in
from optimizer.lines.grid.sketch import sketch
from optimizer.plan import result_of
from optimizer.problem.objective import TOTAL_COST, aim_of, todays_usage
from optimizer.scenario.sections import ON_ROADS, REDESIGN, Limits
from planner import access, throttle
from planner.models import Dataset, User
from planner.services import city_data, drawing, turns
from planner.services.demand_data import load_flows
from planner.services.inputs import clean_inputs, freeze_with_versions, shown_in
from reports.backdrop import backdrop_of
from transit.ridership import CHOICE
from transit.streets.bearings import grid_rotation_deg

# Routing inside an outline cannot be interrupted, so its size is limited as well as its time.
MAX_PREVIEW_CELLS = 10_000
YEARLY_CAPS = ("max_cost_per_year", "max_revenue_hr_per_year")
DESIGN_HOUR_ONLY = "The preview is of the design hours alone. The run plans every period."
SWEEP_SPAN = (0.6, 1.4)
SEARCHED_SWEEP_SPAN = (0.7, 1.3)


def limited(page: tuple[int, str] | None = None) -> AbstractContextManager[None]:
    return turns.limited("preview. Save it as a run.", page)


def case_for(user: User, dataset: Dataset, inputs: object) -> Case:
    """Always by the gp solver, and for the design hour alone: a week takes too long."""
    access.require_planner(user)
    throttle.count("preview", user.pk)
    scenario, versions = freeze_with_versions(clean_inputs(inputs, dataset), dataset)
    if scenario.periods:
        scenario = replace(scenario, periods=()).changed("limits", **dict.fromkeys(YEARLY_CAPS))
    city = city_data.load([version.pk for version in versions])
    city = city if has_promises(Case(scenario)) else replace(city, people=None)
    case = Case(scenario.changed("network", solver="gp"), load_flows(dataset.current_id), city)
    cells = area_of(case.scenario, case.spread_flows, case.usual_outline).cells
    if cells > MAX_PREVIEW_CELLS:
        raise InputError(
            f"This area has {cells:,} cells, and the live preview stops at "
            f"{MAX_PREVIEW_CELLS:,}. Save it as a run, or use larger cells."
        )
    return case


def preview(
    user: User, dataset: Dataset, inputs: object, stage: str = "figures", page: str = ""
) -> dict[str, Any]:
    """`page` is any text that tells one open page of the user's from another."""
    with limited((user.pk, stage + page) if page else None):
        case = case_for(user, dataset, inputs).turned()
        case, stands_in = _without_search(case)
        if stage == "lines":
            lines = sketch(case) if case.scenario.network.method == "grid" else []
            return {"lines": lines, "mapped": case.site.area.centre is not None}
        result = result_of(case, with_gains=False)
        check_in()
        document = shown_in(dataset.city, case.scenario.as_document())
        versions = [version.pk for version in city_data.chosen_versions(dataset.city)]
        backdrop = backdrop_of(case)
        shown = drawing.drawing_of(result, document, backdrop, dataset.current_id, versions)
    if isinstance(inputs, Mapping) and inputs.get("periods"):
        shown["notes"].insert(0, DESIGN_HOUR_ONLY)
    return shown | {"stands_in": stands_in}


def street_rotation(user: User, dataset: Dataset, inputs: object) -> dict[str, float]:
    with limited():
        case = case_for(user, dataset, inputs)
        if case.city.streets is None or case.site.area.centre is None:
            raise InputError("This needs the city's streets, and demand that is on a map.")
        return {"rotation_deg": grid_rotation_deg(case.city.streets, case.site.boundary)}


def _without_search(case: Case) -> tuple[Case, str]:
    """A search is too long for a preview. Gives what to show in its place, and words to say so."""
    method = case.scenario.network.method
    if method not in ON_ROADS:
        return case, ""
    if case.today is None and case.city.streets is None:
        raise SettingsError(
            {"network.method": "needs roads for its new lines. Add streets, or a feed."}
        )
    # Neither stand-in may turn the area by a rule of its own.
    scenario = case.scenario.changed("area", auto_rotate=False).changed("riding", rules=CHOICE)
    if method == REDESIGN and case.today:
        # Today's network need not keep the limits that are set for the plan.
        scenario = replace(scenario.changed("network", method="today"), limits=Limits())
        words = "This is today's network. The search for a better one takes a few minutes."
    else:
        scenario = scenario.changed("network", method="grid")
        words = "This is the straight grid. The run lays it on the streets"
        words += ", and searches on from there." if method == REDESIGN else "."
    return replace(case, scenario=scenario), words


def fleet_range(user: User, dataset: Dataset, inputs: object) -> dict[str, int]:
    """Fleet caps that all have a plan, and that all bind."""
    with limited():
        case = case_for(user, dataset, inputs).turned()
        if case.scenario.network.method in ON_ROADS and case.today:
            # Only a search could tell which caps have a plan, so these lie around today's buses.
            buses = max(todays_usage(case).fleet, 1)
            first, last = (max(round(share * buses), 1) for share in SEARCHED_SWEEP_SPAN)
            return {"first": first, "last": max(last, first + 1)}
        case, _ = _without_search(case)

        def fleet_within(cap: int | None) -> int:
            limits = {"max_fleet": cap, "max_cost_per_hr": None, "todays_buses": False}
            result = result_of(
                replace(case, scenario=case.scenario.changed("limits", **limits)), with_gains=False
            )
            least = (result.buildable or {}).get("max_fleet")
            if not least and not result.built:
                raise InputError(result.message or "No network can be built for these inputs.")
            return int(least or cap or (result.built.fleet if result.built else 0))

        aim = aim_of(case)
        if case.today and aim.goal != TOTAL_COST and aim.buses:
            first, last = (round(share * aim.buses) for share in SWEEP_SPAN)
        else:
            last = fleet_within(None)
            first = round(SWEEP_SPAN[0] * last)
        first = fleet_within(max(first, 1))
    return {"first": first, "last": max(last, first + 1)}
