"""Spend a share of the buses on lines that bring the most people within a walk of a stop.

Each runs about half-hourly, and starts at a stop of the other lines, where riders can change.
Those are the lines of the plan for riders' time alone, so that concepts differ only by this.
"""

from dataclasses import dataclass

import numpy as np
from scipy.spatial import KDTree

from demand.arrays import Floats
from demand.errors import SettingsError
from optimizer.interruption import check_in
from optimizer.lines.search.context import SearchContext
from optimizer.lines.search.lines import SearchLine
from optimizer.problem.objective import SLACK
from optimizer.problem.period import PeriodProblem
from optimizer.scenario.menu import coverage_headway_min
from transit.roads.paths import RoadPath

TRIES_PER_LINE, FINALISTS, RESHAPINGS = 40, 3, 50
# A line must reach at least this share of the people that the other lines do, bus for bus.
LEAST_REACH = 0.2
# Of its stops, at most this share may be within this distance of those of other lines.
MOST_REPEATED, SAME_STOP_KM = 0.5, 0.12
MOST_KNOT_KM = 0.2
MEETING_KM = 0.25
NEAREST_START_KM, FARTHEST_START_KM, FARTHEST_STEP_KM = 1.5, 7.0, 3.0


def coverage_share(period: PeriodProblem) -> float:
    share = (period.scenario.network.coverage_percent or 0) / 100
    if share and not period.objective.caps:
        problem = "divides a budget. Keep to today's buses, or set a fleet cap or a budget."
        raise SettingsError({"network.coverage_percent": problem})
    return share


def _budget(context: SearchContext) -> dict[str, float]:
    """The caps that are divided. Where service is only added, that is what they add."""
    period = context.period
    if not period.scenario.limits.only_add:
        return period.objective.caps
    return {
        n: max(cap, SLACK) for n, cap in period.objective.less(period.todays_usage).caps.items()
    }


def _cap_share(line: SearchLine, budget: dict[str, float], headway_min: float = np.inf) -> float:
    """Of the cap that it takes most of, at the allowed headway that is nearest to this."""
    variable = line.alignment.variable
    option = np.abs(variable.per_hr - 60 / headway_min).argmin()
    return float(max(variable.uses[name][option] / cap for name, cap in budget.items()))


@dataclass(frozen=True, eq=False)
class _Option:
    """`worth` is the people whom it reaches, for each bus."""

    line: SearchLine
    path: RoadPath
    cap_share: float
    worth: float


def coverage_lines(context: SearchContext, lines: list[SearchLine]) -> list[SearchLine]:
    """To run beside these. They take less than their share where few more can be reached."""
    period, budget = context.period, _budget(context)
    fixed = period.usage_model.of([] if period.scenario.limits.only_add else context.fixed)
    taken = max(getattr(fixed, name) / cap for name, cap in budget.items())
    taken += sum(_cap_share(line, budget) for line in lines)
    left = min(coverage_share(period), 1 - taken)
    random = np.random.default_rng([int(context.period.scenario.network.seed), 4])
    first = _Unreached(context, lines, lines, left, random)
    least_worth = LEAST_REACH * first.reached / first.buses
    added: list[SearchLine] = []
    while (best := _Unreached(context, lines, lines + added, left, random).best_line()) and (
        best.worth >= least_worth
    ):
        added.append(best.line)
        left -= best.cap_share
    return added


class _Unreached:
    """Those whom the `running` lines leave, and the search for one line to them from the `core`."""

    def __init__(
        self,
        context: SearchContext,
        core: list[SearchLine],
        running: list[SearchLine],
        cap_share: float,
        random: np.random.Generator,
    ) -> None:
        self.context, self.maker, self.cap_share = context, context.maker, cap_share
        self.random, self.budget, homes = random, _budget(context), context.period.homes
        network, core_network = context.network_with(running), context.network_with(core)
        self.people = homes.people * ~homes.are_served(network)
        self.reached = float(homes.people.sum() - self.people.sum())
        self.buses = context.period.usage_model.of(network.routes).buses_in_service
        self.near = homes.near(network.stops).tocsc()
        self.by_site = self.near.T @ self.people
        self._served = KDTree(context.point_km[network.served_stops])
        self._core = KDTree(context.point_km[core_network.served_stops])
        self._core_per_hr = np.zeros(len(network.stops))
        for pattern in core_network.patterns:
            self._core_per_hr[pattern.stops] += pattern.departures_per_hr

    def best_line(self) -> _Option | None:
        paths = [line.alignment.path for line in self.context.todays_open_lines]
        paths += [self._from_core() for _ in range(TRIES_PER_LINE)]
        options = sorted(filter(None, map(self._option, paths)), key=lambda option: -option.worth)
        reshaped = map(self._reshaped, options[:FINALISTS])
        return max(reshaped, key=lambda option: option.worth, default=None)

    def _option(self, path: RoadPath | None) -> _Option | None:
        check_in()
        line = self.context.line_on(path, 0)
        if line is None or (path := line.alignment.path) is None:
            return None
        stops = np.array(path.out.stops + path.back.stops)
        points_km = self.context.point_km[stops]
        repeated = np.mean(self._served.query(points_km)[0] <= SAME_STOP_KM)
        meets_core = self._core.query(points_km)[0].min() <= MEETING_KM
        cap_share = _cap_share(
            line, self.budget, coverage_headway_min(self.context.period.scenario)
        )
        is_plain = line.alignment.knot_km <= MOST_KNOT_KM and repeated <= MOST_REPEATED
        if cap_share > self.cap_share or not (is_plain and meets_core):
            return None
        people = self.people[np.unique(self.near[:, stops].indices)].sum()
        buses = line.alignment.variable.uses["bus_hr"].min() + line.alignment.clutter_buses
        return _Option(line, path, cap_share, float(people / buses))

    def _site_near(
        self, point_km: Floats, weights: Floats, least_km: float, most_km: float
    ) -> Floats | None:
        away_km = np.hypot(*(self.context.point_km - point_km).T)
        chances = weights * (away_km >= least_km) * (away_km <= most_km)
        if not chances.any():
            return None
        return self.context.point_km[self.random.choice(len(chances), p=chances / chances.sum())]

    def _from_core(self) -> RoadPath | None:
        end_km = self._site_near(np.zeros(2), self.by_site**2, 0, np.inf)
        if end_km is None:
            return None
        farthest_km = self.random.uniform(2 * NEAREST_START_KM, FARTHEST_START_KM)
        start_km = self._site_near(end_km, self._core_per_hr, NEAREST_START_KM, farthest_km)
        return None if start_km is None else self.maker.between(start_km, end_km)

    def _reshaped(self, best: _Option) -> _Option:
        for _ in range(RESHAPINGS):
            path = best.path.reversed() if self.random.random() < 0.5 else best.path
            option = self._option(self._changed(path))
            if option and option.worth > best.worth:
                best = option
        return best

    def _changed(self, path: RoadPath) -> RoadPath | None:
        """Shorter, longer, or by another way."""
        chance, last = self.random.random(), path.out.last
        call = last - int(self.random.random() ** 2 * last)
        if chance < 0.15:
            return self.maker.cut(path, 0, call)
        here_km = self.context.point_km[path.out.stops[call]]
        if chance < 0.65:
            to_km = self._site_near(here_km, self.by_site**2, 0.5, FARTHEST_STEP_KM)
            return (
                None if to_km is None else self.maker.extended(self.maker.cut(path, 0, call), to_km)
            )
        via_km, calls = (
            self._site_near(here_km, self.by_site**2, 0.2, 1),
            int(self.random.integers(2, 7)),
        )
        if via_km is None:
            return None
        return self.maker.rerouted(path, max(call - calls, 0), min(call + calls, last), via_km)
