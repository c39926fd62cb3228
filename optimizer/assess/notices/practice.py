"""Notice a plan that is far outside ordinary practice, or that cuts routes which many ride."""

import math
from collections.abc import Iterable

from optimizer.notices import Notice, alert, note
from optimizer.problem.period import PeriodProblem
from optimizer.result.schema import Built
from transit.counts.observed import Fit
from transit.ridership import CHOICE

BUNCHING_MIN = 2.0
# Several times what the busiest bus networks have, in buses to the square kilometre.
MANY_BUSES_PER_KM2 = 12
TIMES_TODAY = 3
LONG_WALK_M = 1000
SLOW_WALK_KMH = 3
FEW_RIDERS_PER_BUS_HR = 3
MANY_UNSERVED = 0.1
NOTABLE_SHARE, UNDERCOUNT = 0.02, 2


def practice_notices(period: PeriodProblem, built: Built, today: Built | None) -> list[Notice]:
    if not built.lines:
        return [note("no_service")]
    notices = []
    if not period.scenario.method.is_today:
        notices += bunching(line.headway_min for line in built.lines if line.mode == "bus")
        notices += _too_many_buses(period, built, today)
        notices += _too_few_lines(period, built, today)
    if built.fleet and built.boardings_per_hour < FEW_RIDERS_PER_BUS_HR * built.fleet:
        # Empty buses in a quiet period cast less doubt on the demand than at the peak.
        make = alert if period.is_busiest else note
        notices.append(make("few_riders", riders_per_bus_hr=built.boardings_per_hour / built.fleet))
    return notices


def bunching(headways_min: Iterable[float]) -> list[Notice]:
    lines = sum(headway_min < BUNCHING_MIN for headway_min in headways_min)
    return [alert("bunching", lines=lines, headway_min=BUNCHING_MIN)] if lines else []


def _too_many_buses(period: PeriodProblem, built: Built, today: Built | None) -> list[Notice]:
    site, scenario = period.site, period.scenario
    land_km2 = max(float(site.served.sum()) * site.area.cell_km**2, 4)
    is_real_place = site.flows.mapped and not scenario.demand.pattern
    values = {
        "buses": built.fleet,
        "trips_per_hour": float(period.trips_per_hour),
        "has_slow_walkers": scenario.parameters.walk_speed_kmh < SLOW_WALK_KMH,
    }
    if today and today.fleet and built.fleet > TIMES_TODAY * today.fleet:
        return [alert("many_buses", times_today=built.fleet / today.fleet, **values)]
    if is_real_place and built.fleet > MANY_BUSES_PER_KM2 * land_km2:
        return [alert("many_buses", times_today=None, **values)]
    return []


def _too_few_lines(period: PeriodProblem, built: Built, today: Built | None) -> list[Notice]:
    is_capped = bool(period.objective.caps) or period.scenario.limits.is_capped
    # Where today serves as few, as on a Sunday, the plan is not to blame.
    is_as_today = today is not None and built.share_served > today.share_served - NOTABLE_SHARE
    if built.rules == CHOICE and 1 - built.share_served > MANY_UNSERVED and not is_as_today:
        return [alert("many_unserved", share=1 - built.share_served, is_capped=is_capped)]
    if built.walk_to_stop_m > LONG_WALK_M:
        walk_min = 0.06 * built.walk_to_stop_m / period.scenario.parameters.walk_speed_kmh
        return [alert("long_walks", walk_min=walk_min, is_capped=is_capped)]
    return []


def undercounted_routes(fit: Fit, built: Built, today: Built) -> list[Notice]:
    """Routes that lose service only because the demand lacks the people who ride them."""
    planned = {line.name: line.headway_min for line in built.lines}
    thinned = {x.name for x in today.lines if planned.get(x.name, math.inf) > x.headway_min}
    routes = [
        {"name": route.name, "counted": route.observed_share, "modelled": route.modelled_share}
        for route in fit.routes
        if route.name in thinned
        and route.observed_share > max(NOTABLE_SHARE, UNDERCOUNT * route.modelled_share)
    ]
    if not routes or any(line.axis for line in built.lines):
        return []
    return [alert("counted_riders_cut", routes=routes)]
