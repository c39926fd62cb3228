"""Choose from the menu once more, in all periods at once, for the riders that a plan has."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial

import numpy as np
from scipy.linalg import block_diag

from demand.arrays import Floats, Ints
from optimizer.headways.rounding import Options
from optimizer.headways.sharing import counting, week_caps
from optimizer.headways.tuning import Tuner
from optimizer.headways.variables import SAME, FrequencyVariable, variables_of, with_departures
from optimizer.headways.week_limits import within_week_limit
from optimizer.problem.objective import Objective
from optimizer.service_plan import ServicePlan
from transit.estimates import UsageModel
from transit.network import Network
from transit.running import Usage

# A line that changes may share buses otherwise, so it must gain this share of its riders' waits.
KEEPING_SHARE = 0.04
# So that what rounding leaves over in one period can be used in another.
OVER_ALLOTTED = 0.03


def best_choices(
    objective: Objective, tuners: dict[int, Tuner], options: list[Options], usages: list[Usage]
) -> dict[int, Ints]:
    """`tuners` and their `options` are for the periods that have free lines, by number."""
    width = max(tuner.width for tuner in tuners.values())
    shares = [objective.shares[number] for number in tuners]
    costs = [
        share * _widened(o.cost, width, np.inf) for share, o in zip(shares, options, strict=True)
    ]
    columns = [_widened(o.uses, width, 0).reshape(-1, len(o.cost) * width) for o in options]
    uses, room = week_caps(objective, tuners, columns, usages)
    cost = np.concatenate(costs)
    if objective.kept:
        rows, most = _kept_hours(objective, tuners, options, columns, usages)
        uses, room = np.vstack([uses, rows]), np.append(room, most)
    choice = Options(cost, uses.reshape(len(room), *cost.shape), room).best()
    choices = np.split(choice, np.cumsum([len(part) for part in costs])[:-1])
    return dict(zip(tuners, choices, strict=True))


def _kept_hours(
    objective: Objective,
    tuners: dict[int, Tuner],
    options: list[Options],
    columns: list[Floats],
    usages: list[Usage],
) -> tuple[Floats, Floats]:
    """A row for each period, so that it takes little more than its part of the year's cap."""
    figure = "bus_hr" if "bus_hr" in objective.mean_caps else next(iter(objective.mean_caps))
    row = list(counting(objective).caps).index(figure)
    allotted = objective.allotted([getattr(usage, figure) for usage in usages])
    most = []
    for (number, tuner), offered in zip(tuners.items(), options, strict=True):
        room = (1 + OVER_ALLOTTED) * allotted[number] * objective.mean_caps[figure]
        leanest = offered.use_of(offered.leanest)[row]
        most.append(max(room - getattr(tuner.fixed, figure), leanest))
    return block_diag(*(part[[row]] for part in columns)), np.array(most)


def _widened(by_option: Floats, width: int, filler: float) -> Floats:
    padding = [(0, 0)] * (by_option.ndim - 1) + [(0, width - by_option.shape[-1])]
    return np.pad(by_option, padding, constant_values=filler)


@dataclass(frozen=True, eq=False)
class StepUp:
    """A line's next shorter headway in one period. Its figures are estimates for the mean hour."""

    period: int
    variable: FrequencyVariable
    departures: Floats
    bus_hr: float
    saves_hr: float

    def made_in(self, plan: ServicePlan) -> ServicePlan:
        periods = list(plan.periods)
        network = with_departures(periods[self.period].network, [self.variable], [self.departures])
        periods[self.period] = periods[self.period].running(network)
        return ServicePlan(tuple(periods), plan.objective)


class HeadwayChoice:
    """Waits are costed on the search's points, and loads are those of the reported ones."""

    def __init__(self, plan: ServicePlan) -> None:
        self.plan, hourly = plan, plan.objective.hourly
        free = {n: p for n, p in enumerate(plan.periods) if p.groups and p.network.routes}
        self._searched = {
            n: p.assessors.searching.assess(p.network, hourly) for n, p in free.items()
        }
        # By period: the plan as it came, and then each choice that broke a limit.
        self._ridden = {number: [period.assess(hourly)] for number, period in free.items()}

    def avoid(self, broken: ServicePlan) -> None:
        """Later choices give more service where this one had too little."""
        for number, ridden in self._ridden.items():
            if broken.periods[number].outcome.excess:
                ridden.append(broken.periods[number].assess(self.plan.objective.hourly))

    def best(
        self, models: Sequence[UsageModel], objective: Objective, near: ServicePlan
    ) -> ServicePlan:
        """`models` are by period. The plan is the leanest if none keeps to the objective's caps."""
        periods = [
            replace(period, assessors=period.assessors.calibrated(model))
            for period, model in zip(self.plan.periods, models, strict=True)
        ]
        tuners, options = {}, []
        for number, searched in self._searched.items():
            proposed = periods[number].with_resting(periods[number].resting)
            if not (variables := variables_of(proposed)):
                continue
            tuner = Tuner(
                proposed.network, variables, counting(objective), proposed.assessors.reporting
            )
            for assessment in self._ridden[number][1:]:
                tuner.raise_floors(assessment)
            needed = np.max([tuner.needed(ridden) for ridden in self._ridden[number]], axis=0)
            tuners[number] = tuner
            options.append(
                _near(tuner.options(searched, needed), tuner, near.periods[number].network)
            )
        usages = [period.usage for period in periods]
        choose = partial(best_choices, objective, tuners, usages=usages)
        choices = within_week_limit(near, tuners, options, choose) if tuners else {}
        for number, choice in choices.items():
            periods[number] = periods[number].running(tuners[number].network_with(choice))
        return ServicePlan(tuple(periods), self.plan.objective)

    def steps_up(self, plan: ServicePlan) -> list[StepUp]:
        """From a plan on the same lines. That which saves most for its hours comes first."""
        steps = []
        for number, searched in self._searched.items():
            proposed = self.plan.periods[number].with_resting(self.plan.periods[number].resting)
            share, gain_min = plan.objective.shares[number], searched.ridership.gain_min
            assert gain_min is not None
            # A line's waits fall in inverse proportion to its departures.
            waiting_hr = gain_min / 60 * searched.network.departures_per_hr
            present = plan.periods[number].network.departures_per_hr
            for variable in variables_of(proposed):
                now, waits = present[variable.patterns], waiting_hr[variable.patterns]
                times = variable.departures.sum(axis=1) / now.sum()
                if (more := np.flatnonzero(times > 1 + SAME)).size:
                    option = more[times[more].argmin()]
                    departures = variable.departures[option]
                    bus_hr = variable.uses["bus_hr"][option] * (1 - 1 / times[option])
                    saves_hr = float(waits @ (1 / now - 1 / departures))
                    steps.append(
                        StepUp(number, variable, departures, share * bus_hr, share * saves_hr)
                    )
        return sorted((s for s in steps if s.saves_hr > 0), key=lambda s: -s.saves_hr / s.bus_hr)

    def leanest(self) -> ServicePlan:
        no_buses = replace(self.plan.objective, caps={"fleet": 0}, mean_caps={}, kept=())
        return self.best([period.usage_model for period in self.plan.periods], no_buses, self.plan)


def _near(options: Options, tuner: Tuner, network: Network) -> Options:
    """With each line's service in this network made a little cheaper."""
    present, cost = network.departures_per_hr, options.cost.copy()
    for number, variable in enumerate(tuner.variables):
        is_present = np.isclose(variable.departures, present[variable.patterns]).all(axis=1)
        cost[number, np.flatnonzero(is_present)] *= 1 - KEEPING_SHARE
    return replace(options, cost=cost)
