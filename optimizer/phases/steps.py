"""The steps from today to a plan: each line, with the routes that are withdrawn for it."""

from collections.abc import Collection
from dataclasses import dataclass, replace

from optimizer.lines.periods import untouched_ids
from optimizer.service_plan import PeriodPlan, ServicePlan
from transit.estimates import same_service
from transit.network import Network, Route
from transit.trails import Trail, trails_of

# A route goes with the line that runs most of its way, if that is at least this share of it.
LEAST_SHARE = 0.1
NEARBY_KM = 0.2
HR_PER_STRANDED_TRIP = 4.0
# After each step, only so many of the best are ridden again.
SHORTLIST = 12


@dataclass(frozen=True)
class Step:
    """By ids. A route that keeps its id is both the `line` and among those `withdrawn`."""

    line: str | None
    withdrawn: tuple[str, ...]
    keeps_its_way: bool = False


class Mixture:
    """One period's routes of the plan and of today, on the same stops."""

    def __init__(self, plan: PeriodPlan) -> None:
        planned, today = plan.network, plan.period.todays_network
        self.both = planned.merged(today)
        # Merging may have given today's routes other ids.
        pairs = zip(self.both.routes, (*planned.routes, *today.routes), strict=True)
        routes = [replace(route, id=source.id) for route, source in pairs]
        self.planned = {route.id: route for route in routes[: len(planned.routes)]}
        self.todays = {route.id: route for route in routes[len(planned.routes) :]}
        self.on_todays_way = untouched_ids(planned, today)

    def after(self, steps: Collection[Step]) -> Network:
        lines = {step.line for step in steps}
        withdrawn = {route_id for step in steps for route_id in step.withdrawn}
        new = [route for route in self.planned.values() if route.id in lines]
        return self.both.with_routes(
            new + [r for r in self.todays.values() if r.id not in withdrawn]
        )

    def runs_as_today(self, route_id: str) -> bool:
        planned, todays = self.planned.get(route_id), self.todays.get(route_id)
        if planned is None or todays is None:
            return planned is todays
        return route_id in self.on_todays_way and same_service(planned, todays)


def steps_of(mixtures: list[Mixture]) -> list[Step]:
    """`mixtures` are by period, with the busiest first."""
    planned = _trails(mixtures, [mixture.planned for mixture in mixtures])
    todays = _trails(mixtures, [mixture.todays for mixture in mixtures])
    changed = [line for line in planned if not all(m.runs_as_today(line) for m in mixtures)]
    withdrawn = {line: [line] * (line in todays) for line in changed}
    steps = []
    for route_id in (route_id for route_id in todays if route_id not in planned):
        shares = {line: _share_along(todays[route_id], planned[line]) for line in changed}
        if max(shares.values(), default=0) >= LEAST_SHARE:
            withdrawn[max(shares, key=lambda line: shares[line])].append(route_id)
        else:
            steps.append(Step(None, (route_id,)))
    for line in changed:
        beside = [m for m in mixtures if line in m.planned and line in m.todays]
        keeps_its_way = bool(beside) and all(line in m.on_todays_way for m in beside)
        steps.append(Step(line, tuple(withdrawn[line]), keeps_its_way))
    return steps


def _trails(mixtures: list[Mixture], by_period: list[dict[str, Route]]) -> dict[str, Trail]:
    """Each route as it runs in the first period that has it."""
    latitude = float(mixtures[0].both.stops.points[:, 1].mean())
    trails: dict[str, Trail] = {}
    for mixture, routes in zip(mixtures, by_period, strict=True):
        for route_id in (route_id for route_id in routes if route_id not in trails):
            trails[route_id] = Trail.joined(trails_of(mixture.both, routes[route_id], latitude))
    return trails


def _share_along(route: Trail, line: Trail) -> float:
    return float(route.runs_along(line, within_km=NEARBY_KM).mean())


def by_gain(plan: ServicePlan, busiest: int, mixture: Mixture, steps: list[Step]) -> list[Step]:
    """Time after time, the step that gains most. A bus counts at what it would save elsewhere."""
    period = plan.periods[busiest].period
    assessor = plan.periods[busiest].assessors.calibrated(period.usage_model).sharing
    # At today's price of a bus, a large addition would seem a loss, and come last.
    planned = assessor.outcome(mixture.after(steps))
    assert planned.ridership.gain_min is not None
    bus_min = float(planned.ridership.gain_min.sum()) / (planned.usage.bus_hr or 1)
    most_stranded = period.scenario.limits.max_stranded_percent / 100

    def cost_min(made: list[Step]) -> float:
        outcome = assessor.outcome(mixture.after(made))
        stranded = max(outcome.stranded_share - most_stranded, 0) * assessor.market.total
        buses_min = bus_min * outcome.usage.bus_hr
        return outcome.ridership.weighted_min + buses_min + 60 * HR_PER_STRANDED_TRIP * stranded

    made: list[Step] = []
    before_min = cost_min(made)
    gains_min = {step: before_min - cost_min([step]) for step in steps}
    while gains_min:
        leaders = sorted(gains_min, key=lambda step: -gains_min[step])[:SHORTLIST]
        gains_min |= {step: before_min - cost_min([*made, step]) for step in leaders if made}
        made.append(max(leaders, key=lambda step: gains_min[step]))
        before_min -= gains_min.pop(made[-1])
    return made
