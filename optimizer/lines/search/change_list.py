"""A plan's changes to today, each with what it is worth and who loses by it."""

from dataclasses import replace
from functools import cached_property

import numpy as np

from optimizer.interruption import check_in
from optimizer.lines.edited.draft import same_patterns
from optimizer.lines.search import change_kinds
from optimizer.lines.search.context import DRAWS, SearchContext
from optimizer.lines.search.finishing import Finished
from optimizer.lines.search.lines import LineData, SearchLine, patterns_of
from optimizer.lines.search.replacements import Replacement, replacements_of
from optimizer.lines.search.rounds import Search
from optimizer.lines.search.scoring import Pricing, SampleRider
from optimizer.problem.objective import TIME, TOTAL_COST, Objective
from optimizer.problem.problem import Problem
from optimizer.result.schema.today import NEW_LINES, PlanChange
from optimizer.service_plan import ServicePlan
from transit.changes import NOTICED_MIN
from transit.estimates import same_service
from transit.network import Network, Route
from transit.riding.changes.rider import ChangeRider
from transit.riding.sample import Sample
from transit.riding.vectors import Rows

DESTINATIONS = 384
NEIGHBOURHOOD_KM = 0.5


class ChangeList:
    """Each change is undone alone in the busiest period, with its buses going to or from the rest.

    Its points are neither the search's nor the reported ones, since lines are dropped by it.
    """

    def __init__(
        self, problem: Problem, search: Search, found: Finished, plan: ServicePlan
    ) -> None:
        self.plan, self.found = plan, found
        running = {route.id: route for route in plan.periods[problem.busiest].network.routes}
        self.context = context = _context(problem, search.context, running)
        self.routes = _lines_of(context, found, running)
        self.lines = list(self.routes)

        engine = context.engine_on(context.period.search_market(draw=DRAWS + 1))
        self.rider = SampleRider(context, Sample(engine, DESTINATIONS, np.random.default_rng(0)))
        self.replacements = replacements_of(context, self.lines, as_recorded=context.counts_changes)
        if self.lines:
            self.ride = self.rider.ride(self.lines)
            self.pricing = Pricing(context, _objective(problem, search, plan), self.ride)

    @cached_property
    def _changes(self) -> ChangeRider:
        """With room for every route of today's to come back."""
        sample, patterns = self.rider.sample, self.context.patterns_of(self.lines)
        todays = patterns_of(list(self.context.todays_lines.values()))
        ride = sample.ride(patterns, 1 + sum(len(pattern.stops) for pattern in todays))
        return ChangeRider(sample, patterns, ride, self.rider.served_today)

    def changes(self) -> list[PlanChange]:
        """From the one that is worth most down, but with a withdrawal after the line nearest it."""
        listed = {r: self._change(r) for r in self.replacements + self._new_headways()}
        worth_hr: dict[SearchLine | None, float] = {
            r.line: change.saves_hr for r, change in listed.items() if r.line
        }

        def place(replacement: Replacement) -> tuple[float, bool, float]:
            saves_hr = listed[replacement].saves_hr
            return -worth_hr.get(replacement.nearest, saves_hr), not replacement.line, -saves_hr

        return [listed[replacement] for replacement in sorted(listed, key=place)]

    def wasteful(self) -> list[Replacement]:
        """The new lines that cost riders more than they save, and that no condition needs.

        The list is of no other use afterwards, since they stay undone.
        """
        new = [r for r in self.replacements if self._described(r)[0] in NEW_LINES]
        worth_hr = {r: self._undo(r)[0] for r in new}
        undone: list[Replacement] = []
        for replacement in sorted((r for r in new if worth_hr[r] < 0), key=worth_hr.__getitem__):
            more = [*undone, replacement]
            if self._undo(replacement)[0] < 0 and not self._needed_by(more):
                undone = more
                self._undo(replacement, keeps=True)
        return undone

    def _new_headways(self) -> list[Replacement]:
        context, found = self.context, []
        for line, planned in self.routes.items():
            todays_id = line.alignment.today
            if todays_id and change_kinds.has_new_headway(context.todays[todays_id], planned):
                todays = [context.todays_lines[todays_id]]
                found.append(Replacement(line, todays, np.ones(1), np.ones(1)))
        return found

    def _undo(self, replacement: Replacement, *, keeps: bool = False) -> tuple[float, Rows]:
        """What the change saves in hours, and by pair the minutes that it adds."""
        check_in()
        gone, back = [replacement.line] if replacement.line else [], replacement.routes
        weighted_min, _ = self._changes.ride(patterns_of(gone), patterns_of(back))
        loss_min = self.rider.sample.by_pair(self.ride.sampled.trip_min - self._changes.trip_min)
        if keeps:
            self._changes.keep()
        else:
            self._changes.undo()
        return weighted_min / 60 + self._buses_hr(back) - self._buses_hr(gone), loss_min

    def _buses_hr(self, lines: list[SearchLine]) -> float:
        return float(self.pricing.departure_hr(lines) @ [line.per_hr for line in lines])

    def _described(self, replacement: Replacement) -> tuple[str, change_kinds.Values]:
        route = self.routes[replacement.line] if replacement.line else None
        kind, values = change_kinds.describe(self.context, replacement, route)
        if replacement.nearest:
            values["nearest"] = self.routes[replacement.nearest].name
        return kind, values

    def _needed_by(self, undone: list[Replacement]) -> list[str]:
        """The keys of the settings that the plan would break without the last of these changes."""
        line = undone[-1].line
        assert line
        if self.routes[line].id in self.found.plan.for_coverage:
            return ["coverage_percent"]
        if self.routes[line].id in self.context.locked:
            return ["locked_routes"]
        gone = {self.routes[r.line].id for r in undone if r.line}
        back = {route.alignment.today for replacement in undone for route in replacement.routes}
        broken = []
        for period in self.plan.periods:
            network = _exchanged(period.network, gone, period.period.todays_network, back)
            violations = period.assessors.reporting.outcome(network).violations
            broken += [v.limit for v in violations if v.share > period.outcome.share_over(v.limit)]
        return list(dict.fromkeys(broken))

    def _change(self, replacement: Replacement) -> PlanChange:
        sample, (saves_hr, loss_min) = self.rider.sample, self._undo(replacement)
        losing = sample.trips * (loss_min > NOTICED_MIN)
        kind, values = self._described(replacement)
        return PlanChange(
            kind=kind,
            values=values,
            line=self.routes[replacement.line].id if replacement.line else None,
            todays_routes=[line.alignment.today for line in replacement.routes],
            saves_hr=saves_hr,
            needed_by=self._needed_by([replacement]) if kind in NEW_LINES and saves_hr < 0 else [],
            buses_change=_buses([replacement.line] if replacement.line else [])
            - _buses(replacement.routes),
            gaining_trips_per_hour=float(sample.trips[loss_min < -NOTICED_MIN].sum()),
            losing_trips_per_hour=float(losing.sum()),
            mean_loss_min=float((losing * loss_min).sum() / (losing.sum() or 1)),
            losers_near=_worst_place(self.context, sample, losing * loss_min),
        )


def _context(problem: Problem, searched: SearchContext, running: dict[str, Route]) -> SearchContext:
    """That of the peak, where a fixed route that is not as today counts among the lines."""
    todays = {route.id: route for route in problem.peak_hour.todays_network.routes}
    freed = frozenset(
        route.id
        for route in searched.fixed
        if route.id in running
        and route.is_bus
        and not (route.id in todays and same_service(running[route.id], todays[route.id]))
    )
    if problem.is_one_hour and not freed:
        return searched
    return SearchContext(problem.peak_hour, freed)


def _lines_of(
    context: SearchContext, found: Finished, running: dict[str, Route]
) -> dict[SearchLine, Route]:
    data = {route.id: line.data for line, route in found.routes.items()}
    edited = context.edited.routes if context.edited else ()
    for route in (*edited, *context.todays.values()):
        if route.id in data or route.id in {fixed.id for fixed in context.fixed}:
            continue
        todays = context.todays.get(route.id)
        if todays and route.id in running and same_patterns(route, todays):
            data[route.id] = LineData(0, today=route.id)
        elif route.id in context.locked and (path := context.maker.path_of(route)):
            data[route.id] = LineData(0, path=path)
    return {
        replace(context.line_of(line), per_hr=60 / running[route_id].headway_min): running[route_id]
        for route_id, line in data.items()
        if route_id in running
    }


def _objective(problem: Problem, search: Search, plan: ServicePlan) -> Objective:
    if problem.is_one_hour:
        return search.state.objective if search.seeks_fewest_buses else problem.peak_hour.objective
    # Priced at the buses that the period was given, whatever the goal.
    usage = plan.periods[problem.busiest].outcome.usage
    caps = {name: getattr(usage, name) for name in problem.peak_hour.objective.caps}
    return replace(problem.objective.hourly, caps=caps, goal=TIME if caps else TOTAL_COST)


def _exchanged(network: Network, gone: set[str], today: Network, back: set[str]) -> Network:
    staying = network.with_routes(route for route in network.routes if route.id not in gone)
    return staying.merged(today.with_routes(route for route in today.routes if route.id in back))


def _buses(lines: list[SearchLine]) -> float:
    return sum(line.per_hr * line.alignment.rates["buses_in_service"] for line in lines)


def _worst_place(context: SearchContext, sample: Sample, lost_min: np.ndarray) -> str | None:
    if not lost_min.any():
        return None
    by_point = np.concatenate([lost_min.sum(axis=1), lost_min.sum(axis=0)])
    point_km = np.concatenate([sample.origin_km, sample.destination_km])
    _, square = np.unique((point_km // NEIGHBOURHOOD_KM) @ [1, 1j], return_inverse=True)
    worst = (by_point * (square == np.bincount(square, by_point).argmax())).argmax()
    place_km = context.roads.to_km(context.period.market.to_map(point_km[[worst]]))[0]
    return context.roads.sites.stops.names[context.roads.sites.near(place_km, 1e-6)[0]]
