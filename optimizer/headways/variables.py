"""The ways in which each route's service may be set."""

from collections.abc import Container, Iterable, Sequence
from dataclasses import dataclass, replace
from itertools import islice

import numpy as np

from demand.arrays import Floats, Ints, Mask
from optimizer.scenario import Scenario
from optimizer.scenario.menu import allowed_headways_hr, coverage_headway_min, is_on_menu
from optimizer.service_plan import PeriodPlan
from transit.cycles import comes_back
from transit.estimates import UsageModel, same_service, times_as_often
from transit.evaluation import pattern_numbers
from transit.hubs import ALWAYS_MEETS_MIN
from transit.network import Network, Route
from transit.places import Place
from transit.running import Operations, usage_of

SAME = 1e-6
# Only whole multiples of today's trips leave even gaps between them.
MULTIPLES = (1, 2, 3, 4)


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

    def only(self, options: Mask) -> "FrequencyVariable":
        uses = {name: by_option[options] for name, by_option in self.uses.items()}
        return replace(
            self, per_hr=self.per_hr[options], departures=self.departures[options], uses=uses
        )


def variables_of(plan: PeriodPlan) -> list[FrequencyVariable]:
    """One for each of the plan's groups that runs.

    A route that reaches beyond the demand may not be thinned, since its riders there are unknown.
    """
    period, network = plan.period, plan.network
    menu_min = 60 * allowed_headways_hr(period.scenario)
    todays = {route.id: route for route in period.today.network.routes} if period.today else {}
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
            menu_for(period.scenario, network, route),
            plan.usage_model,
            may_stay=route.id in todays and is_allowed,
            may_thin=route.id not in period.reaching_beyond,
        )
        if period.scenario.limits.only_add and route.id in todays:
            variable = _adding(variable, plan, todays[route.id], menu_min.min())
        if route.id in plan.for_coverage:
            least_per_hr = min(60 / coverage_headway_min(period.scenario), variable.per_hr.max())
            variable = variable.only(variable.per_hr >= (1 - SAME) * least_per_hr)
        variables.append(variable)
    free = {route_id for group in plan.groups for route_id in group}
    for place, route in lines_for_places(period.places, network, free).items():
        variables = [_serving(variable, network, place, route) for variable in variables]
    return variables


def lines_for_places(
    places: Iterable[Place], network: Network, free: Container[str]
) -> dict[Place, Route]:
    """The free route that is to serve each place, where the others do not."""
    chosen = {}
    for place in places:
        lines = place.lines_in(network)
        options = {route: per_hr for route, per_hr in lines.items() if route.id in free}
        fixed_per_hr = max((lines[route] for route in lines if route not in options), default=0)
        if options and fixed_per_hr < place.least_per_hr:
            chosen[place] = place.cheapest_line(options)
    return chosen


def _serving(
    variable: FrequencyVariable, network: Network, place: Place, route: Route
) -> FrequencyVariable:
    """With only the options that call often enough, or else with the one that comes nearest."""
    number = network.routes.index(route)
    if number not in variable.routes:
        return variable
    its_patterns = np.isin(variable.patterns, pattern_numbers(network)[number])
    per_hr = (variable.departures[:, its_patterns] @ place.calls(network.stops, route)).max(axis=1)
    return variable.only(per_hr >= min(place.least_per_hr, per_hr.max()))


def _adding(
    variable: FrequencyVariable, plan: PeriodPlan, todays: Route, shortest_min: float
) -> FrequencyVariable:
    """A route of today's keeps its trips, and may have more between them."""
    network, model = plan.network, plan.usage_model
    route = network.routes[variable.routes[0]]
    if not (same_service(route, todays) or times_as_often(route, todays)):
        return variable
    headways_min = [todays.headway_min / times for times in MULTIPLES]
    more = [h for h in headways_min[1:] if h >= shortest_min and comes_back(route, network)]
    options = [todays, *map(todays.every, more)]
    usages = [model.of_route(option) for option in options]
    return replace(
        variable,
        per_hr=np.array([60 / option.headway_min for option in options]),
        departures=np.array([[p.departures_per_hr for p in o.patterns] for o in options]),
        uses={name: np.array([getattr(u, name) for u in usages], float) for name in variable.uses},
    )


def menu_for(scenario: Scenario, network: Network, route: Route) -> Floats:
    """The allowed headways in minutes. A line that calls at a hub has only those that suit it."""
    menu_min = 60 * allowed_headways_hr(scenario)
    for hub in (settings.hub for settings in scenario.hubs):
        if any(hub.nearest_call(network.stops.points[p.stops]) is not None for p in route.patterns):
            suits = np.array([hub.suits(headway_min) for headway_min in menu_min])
            # Where none does, a notice says that the line misses the hub.
            menu_min = menu_min[suits] if (menu_min[suits] > ALWAYS_MEETS_MIN).any() else menu_min
    return menu_min


def variable_of(
    network: Network,
    numbers: Sequence[int],
    headways_min: Floats,
    usage_model: UsageModel,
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
    rates = _uses(routes, shares[None], usage_model.operations, whole=False)
    uses = _uses(routes, departures, usage_model.operations, whole=True)
    if len(routes) == 1 and (todays := usage_model.todays_routes.get(routes[0].id)):
        _count_as_today(routes[0], todays, departures, uses, usage_model)
    return FrequencyVariable(
        routes=list(numbers),
        patterns=np.concatenate([by_route[number] for number in numbers]),
        shares=shares,
        per_hr=per_hr,
        departures=departures,
        uses=uses,
        rates={name: float(rate[0]) for name, rate in rates.items()},
    )


def rates_of(route: Route, operations: Operations) -> dict[str, float]:
    """What a route takes as it stands, in fractions of buses and without its upkeep."""
    departures = np.array([[pattern.departures_per_hr for pattern in route.patterns]])
    rates = _uses([route], departures, operations, whole=False)
    return {name: float(rate[0]) for name, rate in rates.items()}


def _count_as_today(
    route: Route, todays: Route, departures: Floats, uses: dict[str, Floats], model: UsageModel
) -> None:
    """An option that is today's own service takes what it does today."""
    if len(route.patterns) != len(todays.patterns):
        return
    todays_departures = [pattern.departures_per_hr for pattern in todays.patterns]
    is_todays = np.isclose(departures, todays_departures, rtol=SAME, atol=0).all(axis=1)
    if is_todays.any():
        usage = model.of_route(_departing(route, todays_departures))
        for name, by_option in uses.items():
            by_option[is_todays] = getattr(usage, name)


def _uses(
    routes: list[Route], departures: Floats, operations: Operations, *, whole: bool
) -> dict[str, Floats]:
    """As `usage_of` counts, for many frequencies at once. Upkeep is in only with whole buses."""
    patterns = [pattern for route in routes for pattern in route.patterns]
    run_hr = np.array([pattern.run_min for pattern in patterns]) / 60
    starts = np.cumsum([0, *(len(route.patterns) for route in routes[:-1])])
    busy = np.add.reduceat(departures * operations.cycle_hr(run_hr), starts, axis=1)
    fleet, buses = (
        part.sum(axis=1) for part in (operations.buses(busy) if whole else (busy, busy))
    )
    vehicle_km = departures @ [pattern.length_km for pattern in patterns]
    paid_buses = fleet if operations.pays_whole_buses else buses
    cost_per_hr = operations.cost_per_vehicle_km * vehicle_km
    cost_per_hr += operations.cost_per_vehicle_hr * paid_buses
    if whole and (operations.cost_per_line_km or operations.cost_per_stop):
        upkeep = replace(operations, cost_per_vehicle_km=0, cost_per_vehicle_hr=0)
        cost_per_hr += sum(usage_of(route, upkeep).cost_per_hr for route in routes)
    return {
        "fleet": fleet,
        "buses_in_service": buses,
        "bus_hr": buses.copy(),
        "driving_hr": departures @ run_hr,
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
            routes[number] = _departing(routes[number], islice(each, len(routes[number].patterns)))
    return network.with_routes(routes)


def _departing(route: Route, departures: Iterable[float]) -> Route:
    pairs = zip(route.patterns, departures, strict=True)
    return replace(
        route, patterns=tuple(replace(p, departures_per_hr=per_hr) for p, per_hr in pairs)
    )
