"""The ways in which each route's service may be set."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from demand.arrays import Floats, Ints
from optimizer.scenario.menu import allowed_headways_hr, is_on_menu
from optimizer.service_plan import PeriodPlan
from transit.cycles import comes_back
from transit.evaluation import pattern_numbers
from transit.network import Network, Route
from transit.running import WHOLE_BUS_SLACK, Operations, usage_of

SAME = 1e-6


@dataclass(frozen=True, eq=False)
class FrequencyVariable:
    """Some routes that share one headway. `departures[option, pattern]` is per hour.

    `shares` is each pattern's part of the departures in its direction. `uses[name]` is by option,
    and `rates[name]` is for one departure an hour, in fractions of buses. Names are `Usage`'s.
    """

    routes: list[int]
    patterns: Ints
    shares: Floats
    per_hr: Floats
    departures: Floats
    uses: dict[str, Floats]
    rates: dict[str, float]


def variables_of(plan: PeriodPlan) -> list[FrequencyVariable]:
    """One for each of the plan's groups that runs.

    A route that reaches beyond the demand may not be thinned, since its riders there are unknown.
    """
    period, network = plan.period, plan.network
    menu_min = 60 * allowed_headways_hr(period.scenario)
    todays = {route.id for route in period.today.network.routes} if period.today else set()
    number_of = {route.id: number for number, route in enumerate(network.routes)}
    variables = []
    for group in plan.groups:
        if not (numbers := [number_of[route_id] for route_id in group if route_id in number_of]):
            continue
        route = network.routes[numbers[0]]
        is_allowed = route.id in plan.may_keep_headway or is_on_menu(menu_min, route.headway_min)
        variable = variable_of(
            network,
            numbers,
            menu_min,
            period.costing.operations,
            may_stay=route.id in todays and is_allowed,
            may_thin=route.id not in period.reaching_beyond,
        )
        variables.append(variable)
    return variables


def variable_of(
    network: Network,
    numbers: Sequence[int],
    headways_min: Floats,
    operations: Operations,
    *,
    may_stay: bool = False,
    may_thin: bool = True,
) -> FrequencyVariable:
    """Both directions get the same headway, so that buses come back.

    `may_stay` also allows the service as it is, which is all that is left when nothing else is.
    """
    routes = [network.routes[number] for number in numbers]
    patterns = [pattern for route in routes for pattern in route.patterns]
    present = np.array([pattern.departures_per_hr for pattern in patterns])
    shares = present / [r.departures_per_hr(p.direction) for r in routes for p in r.patterns]

    per_hr = 60 / headways_min
    departures = np.outer(per_hr, shares)
    allowed = np.ones(len(per_hr), bool)
    if not may_thin:
        allowed &= (departures >= present * (1 - SAME)).all(axis=1)
    if not all(comes_back(route, network) for route in routes):
        # Its buses return empty, at a cost that nothing counts, so it may only lose some.
        allowed &= (departures <= present * (1 + SAME)).all(axis=1)
    per_hr, departures = per_hr[allowed], departures[allowed]
    if may_stay or not allowed.any():
        per_hr = np.append(per_hr, 60 / routes[0].headway_min)
        departures = np.vstack([departures, present])

    by_route = pattern_numbers(network)
    rates = _uses(routes, shares[None], operations, whole=False)
    return FrequencyVariable(
        routes=list(numbers),
        patterns=np.concatenate([by_route[number] for number in numbers]),
        shares=shares,
        per_hr=per_hr,
        departures=departures,
        uses=_uses(routes, departures, operations, whole=True),
        rates={name: float(rate[0]) for name, rate in rates.items()},
    )


def _uses(
    routes: list[Route], departures: Floats, operations: Operations, *, whole: bool
) -> dict[str, Floats]:
    """As `usage_of` counts, for many frequencies at once. Upkeep is in only with whole buses."""
    patterns = [pattern for route in routes for pattern in route.patterns]
    run_hr = np.array([pattern.run_min for pattern in patterns]) / 60
    starts = np.cumsum([0, *(len(route.patterns) for route in routes[:-1])])
    buses = np.add.reduceat(departures * (run_hr + operations.layover_min / 60), starts, axis=1)
    fleet = (np.ceil(buses - WHOLE_BUS_SLACK) if whole else buses).sum(axis=1)
    vehicle_km = departures @ [pattern.length_km for pattern in patterns]
    paid_buses = fleet if operations.pays_whole_buses else buses.sum(axis=1)
    cost_per_hr = operations.cost_per_vehicle_km * vehicle_km
    cost_per_hr += operations.cost_per_vehicle_hr * paid_buses
    if whole and (operations.cost_per_line_km or operations.cost_per_stop):
        upkeep = replace(operations, cost_per_vehicle_km=0, cost_per_vehicle_hr=0)
        cost_per_hr += sum(usage_of(route, upkeep).cost_per_hr for route in routes)
    return {
        "fleet": fleet,
        "buses_in_service": buses.sum(axis=1),
        "vehicle_hr": departures @ run_hr,
        "cost_per_hr": cost_per_hr,
    }


def with_departures(
    network: Network, variables: Sequence[FrequencyVariable], departures: Sequence[Floats]
) -> Network:
    routes = list(network.routes)
    for variable, by_pattern in zip(variables, departures, strict=True):
        each = iter(by_pattern.tolist())
        for number in variable.routes:
            patterns = (replace(p, departures_per_hr=next(each)) for p in routes[number].patterns)
            routes[number] = replace(routes[number], patterns=tuple(patterns))
    return network.with_routes(routes)
