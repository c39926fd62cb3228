"""Notices about the area, the demand and today's network, whatever the method."""

from demand.site import AreaSettings, Site
from optimizer.grid.profiles import Profiles
from optimizer.notices import LARGE_LOSS_SHARE, Notice, alert, note, remarks
from optimizer.problem.period import PeriodProblem
from optimizer.problem.problem import Problem
from optimizer.result.schema import Built


def input_notices(problem: Problem, period: PeriodProblem) -> list[Notice]:
    scenario = problem.scenario
    notices = area_notices(period.site, scenario.area)
    if not scenario.rides_by_choice:
        notices += grid_demand_notices(period.grid_demand.profiles)
    elif outside := period.market.outside_trips:
        boundary = period.site.boundary
        by_stops = boundary is not None and boundary == problem.usual_outline
        code = "trips_beyond_stops" if by_stops else "trips_outside_outline"
        notices.append(_lost_trips(code, outside, outside + period.market.total))
    if scenario.edited.lines and not scenario.method.uses_edited_lines:
        notices.append(note("edited_lines_unused", lines=len(scenario.edited.lines)))
    return notices


def area_notices(site: Site, settings: AreaSettings) -> list[Notice]:
    area, notices = site.area, []
    for side in ("width_km", "height_km"):
        asked_km, used_km = getattr(settings, side), getattr(area, side)
        if asked_km and abs(asked_km - used_km) > 1e-5 * area.cell_km:
            sizes = {"asked_km": asked_km, "used_km": used_km, "cell_km": area.cell_km}
            notices.append(note("side_rounded", side=side, **sizes))
    if not site.flows.mapped and (str(settings.outline).lower() == "auto" or settings.trim_percent):
        notices.append(note("outline_needs_map"))
    if settings.rotation_deg and area.centre is None:
        notices.append(note("rotation_needs_map"))
    return notices


def grid_demand_notices(profiles: Profiles) -> list[Notice]:
    trips = profiles.trips
    lost = {"trips_outside_area": trips.outside, "trips_need_transfers": trips.unserved}
    return [_lost_trips(code, count, trips.total) for code, count in lost.items() if count]


def _lost_trips(code: str, count: float, total: float) -> Notice:
    share = float(count / total)
    make = alert if share >= LARGE_LOSS_SHARE else note
    return make(code, trips_per_hour=float(count), share=share)


def today_notices(period: PeriodProblem, today: Built) -> list[Notice]:
    assert period.today
    # Each period would say much the same of its hubs.
    unsaid = () if period.is_busiest else period.today.hub_warnings
    notices = remarks(text for text in period.today.warnings if text not in unsaid)
    if period.city.boardings:
        notices += remarks(period.city.boardings.warnings)
    capacity = period.scenario.parameters.vehicle_capacity
    full = [line for line in today.lines if line.mode == "bus" and line.peak_load > capacity]
    if full:
        full.sort(key=lambda line: -line.peak_load)
        routes = [{"name": line.name, "riders": line.peak_load} for line in full]
        notices.append(note("crowded_today", capacity=capacity, routes=routes))
    return notices
