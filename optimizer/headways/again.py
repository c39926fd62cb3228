"""Choose from the menu once more, in all periods at once, for the riders that a plan has."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from demand.arrays import Floats, Ints
from optimizer.headways.rounding import Options
from optimizer.headways.sharing import counting, week_caps
from optimizer.headways.tuning import Tuner
from optimizer.headways.variables import variables_of
from optimizer.problem.objective import Objective
from optimizer.service_plan import ServicePlan
from transit.estimates import UsageModel
from transit.running import Usage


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
    choice = Options(cost, uses.reshape(len(room), *cost.shape), room).best()
    choices = np.split(choice, np.cumsum([len(part) for part in costs])[:-1])
    return dict(zip(tuners, choices, strict=True))


def _widened(by_option: Floats, width: int, filler: float) -> Floats:
    padding = [(0, 0)] * (by_option.ndim - 1) + [(0, width - by_option.shape[-1])]
    return np.pad(by_option, padding, constant_values=filler)


class HeadwayChoice:
    """Waits are costed on the search's points, and loads are those of the reported ones."""

    def __init__(self, plan: ServicePlan) -> None:
        self.plan = plan
        self._searched = {
            number: period.assessors.searching.assess(period.network, plan.objective.hourly)
            for number, period in enumerate(plan.periods)
            if period.groups and period.network.routes
        }

    def best(self, models: Sequence[UsageModel], objective: Objective) -> ServicePlan:
        """`models` are by period. The plan is the leanest if none keeps to the objective's caps."""
        periods = [
            replace(period, assessors=period.assessors.calibrated(model))
            for period, model in zip(self.plan.periods, models, strict=True)
        ]
        tuners, options = {}, []
        for number, searched in self._searched.items():
            period = periods[number]
            proposed = period.with_resting(period.resting)
            if variables := variables_of(proposed):
                tuner = Tuner(
                    proposed.network, variables, counting(objective), period.assessors.reporting
                )
                options.append(
                    tuner.options(searched, tuner.needed(period.assess(objective.hourly)))
                )
                tuners[number] = tuner
        usages = [period.usage for period in periods]
        choices = best_choices(objective, tuners, options, usages) if tuners else {}
        for number, choice in choices.items():
            periods[number] = periods[number].running(tuners[number].network_with(choice))
        return ServicePlan(tuple(periods), self.plan.objective)

    def leanest(self) -> ServicePlan:
        no_buses = replace(self.plan.objective, caps={"fleet": 0}, mean_caps={})
        return self.best([period.usage_model for period in self.plan.periods], no_buses)
