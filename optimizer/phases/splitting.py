"""Divide the steps among the phases, and give each phase its headways and its timetable."""

import math
from dataclasses import replace

from demand.wording import in_natural_order
from optimizer.assess.period_figures import PeriodService, figures_of
from optimizer.headways.week import set_headways
from optimizer.phases.steps import Mixture, Step, by_gain, steps_of
from optimizer.problem.problem import Problem
from optimizer.result import schema
from optimizer.schedule.describing import describe_schedule
from optimizer.schedule.step import schedule
from optimizer.service_plan import PeriodPlan, ServicePlan, free_routes
from transit.running import whole_buses

# A phase that breaks a limit takes in more steps, so many times at most.
MOST_EXTENSIONS = 3


def phases_of(problem: Problem, plan: ServicePlan, count: int) -> list[schema.Phase]:
    """There are fewer if the plan has too few steps, or a part of them cannot keep the caps."""
    splitter = _Splitter(problem, plan)
    steps, phases, done, before = splitter.steps, [], 0, None
    for left in range(count, 1, -1):
        found = splitter.next_phase(done + math.ceil((len(steps) - done) / left), before)
        if found is None:
            break
        end, phase = found
        phases.append(splitter.described(phase, before, steps[done:end]))
        done, before = end, phase
    return [*phases, splitter.described(plan, before, steps[done:])]


class _Splitter:
    def __init__(self, problem: Problem, plan: ServicePlan) -> None:
        self.problem, self.plan = problem, plan
        self.mixtures = [Mixture(period) for period in plan.periods]
        busiest = self.mixtures[problem.busiest]
        steps = steps_of([busiest, *self.mixtures])
        self.steps = by_gain(plan, problem.busiest, busiest, steps)

    def next_phase(self, end: int, before: ServicePlan | None) -> tuple[int, ServicePlan] | None:
        """How many steps are made by the end of it, and its plan. None if it would be the last."""
        stride = max((len(self.steps) - end) // (2 * MOST_EXTENSIONS), 1)
        ends = range(end, len(self.steps), stride)[: MOST_EXTENSIONS + 1]
        least_percent = before.assessment.saving_percent if before else 0
        tried = []
        for last in ends:
            tried.append((last, phase := self._with_headways(self.steps[:last], least_percent)))
            if phase.assessment.excess <= self.plan.assessment.excess:
                break
        for last, phase in sorted(tried, key=lambda found: found[1].assessment.faults):
            timed = schedule(self.problem, phase, keeps_other_routes=True, only_to_fit=True)
            if timed.is_counted and timed.over_caps <= self.plan.over_caps:
                return last, timed
        return None

    def _with_headways(self, steps: list[Step], least_percent: float) -> ServicePlan:
        """The plan's own, if they will do. Or else new ones: on the lines so far, or on all."""
        lines = frozenset(step.line for step in steps if step.line)
        unset = self._unset(steps, lines)
        periods = (replace(period, tuned=period.outcome) for period in unset.periods)
        as_planned = ServicePlan(tuple(periods), unset.objective)
        is_enough = as_planned.assessment.saving_percent >= least_percent
        if not as_planned.assessment.excess and (
            is_enough or self.problem.scenario.limits.only_add
        ):
            return as_planned
        tuned = set_headways(unset)
        return set_headways(self._unset(steps, None)) if tuned.over_caps else tuned

    def _unset(self, steps: list[Step], free: frozenset[str] | None) -> ServicePlan:
        periods = []
        for planned, mixture in zip(self.plan.periods, self.mixtures, strict=True):
            period, network = planned.period, mixture.after(steps).without_idle_stops()
            ids = frozenset(route.id for route in network.routes)
            groups = free_routes(period, network, frozenset() if free is None else ids - free)
            assessors = planned.assessors.calibrated(period.usage_model)
            periods.append(PeriodPlan(period, network, assessors, groups, may_keep_headway=ids))
        return ServicePlan(tuple(periods), self.plan.objective)

    def described(
        self, phase: ServicePlan, before: ServicePlan | None, steps: list[Step]
    ) -> schema.Phase:
        problem, assessment, objective = self.problem, phase.assessment, phase.objective
        violations = [violation.as_notice() for violation in assessment.yearly_violations]
        for number, period in enumerate(problem.periods):
            notices = (violation.as_notice() for violation in assessment.violations_in(number))
            violations += [notice.with_values(period=period.name) for notice in notices]
        built = timetable = None
        if phase is not self.plan and phase.schedule:
            busiest = phase.periods[problem.busiest]
            service = PeriodService(busiest.network, busiest.outcome.usage, None)
            built = figures_of(busiest.period, None, (service, busiest.outcome.ridership), {}).built
            timetable = describe_schedule(problem, phase.schedule.days)
        return schema.Phase(
            **self._names(phase, before, steps),
            saving_percent=assessment.saving_percent,
            fleet=whole_buses(max(usage.fleet for usage in phase.usages)),
            bus_hr_per_year=objective.hours_per_year * objective.mean(phase.usages, "bus_hr"),
            cost_per_year=objective.hours_per_year * objective.mean(phase.usages, "cost_per_hr"),
            violations=violations,
            built=built,
            schedule=timetable,
        )

    def _names(
        self, phase: ServicePlan, before: ServicePlan | None, steps: list[Step]
    ) -> dict[str, list[str]]:
        todays = {key: route.name for m in self.mixtures for key, route in m.todays.items()}
        names = todays | {
            key: route.name for m in self.mixtures for key, route in m.planned.items()
        }
        drawn = {step.line for step in steps if step.line and not step.keeps_its_way}
        gone = {key for step in steps for key in step.withdrawn if key != step.line}
        retimed: set[str] = set()
        for number, period in enumerate(phase.periods):
            earlier = before.periods[number].network if before else period.period.todays_network
            old, new = ({r.id: r.headway_min for r in n.routes} for n in (earlier, period.network))
            retimed |= {key for key in old | new if old.get(key) != new.get(key)}
        ids = {
            "new_lines": drawn - todays.keys(),
            "changed_routes": drawn & todays.keys(),
            "withdrawn_routes": gone,
            "new_headways": retimed - drawn - gone,
        }
        return {
            part: sorted(map(names.get, ids[part], ids[part]), key=in_natural_order) for part in ids
        }
