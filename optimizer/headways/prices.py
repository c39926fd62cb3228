"""What each limit that binds a plan costs: the gain from planning again with it eased."""

from collections.abc import Callable, Iterator
from dataclasses import replace

from optimizer.assess.assessment import Assessment
from optimizer.headways.again import best_choices
from optimizer.headways.sharing import counting
from optimizer.headways.tuning import Tuner
from optimizer.headways.variables import variables_of
from optimizer.problem.objective import BUSES, TIME, cap_setting
from optimizer.problem.problem import Problem
from optimizer.result.schema import LimitGain
from optimizer.scenario import section_of
from optimizer.service_plan import ServicePlan

# The step that eases each limit.
STEPS = {
    "max_fleet": 1.0,
    "max_cost_per_hr": 100.0,
    "min_headway_min": -0.5,
    "max_headway_min": 1.0,
    "min_spacing_km": -0.05,
    "max_spacing_km": 0.05,
    "vehicle_capacity": 1.0,
}
# A yearly cap is eased by about as much as its hourly one would be, all year.
HOURLY_CAPS = {"max_revenue_hr_per_year": "max_fleet", "max_cost_per_year": "max_cost_per_hr"}
# Whole buses and round headways seldom use a limit to the last unit.
NEARLY = 0.95
TOO_SMALL_HR = 0.005

# It gives None where it finds no plan within the eased limits.
Planner = Callable[[Problem], Assessment | None]


def price_limits(problem: Problem, plan: ServicePlan) -> list[LimitGain]:
    """Each limit is eased on the same lines, since a new search would differ more by chance."""
    if problem.objective.goal == BUSES or not any(period.groups for period in plan.periods):
        return []
    if not (binding := binding_limits(problem, plan)):
        return []
    before = _with_new_headways(plan, problem)
    if before is None:
        return []
    return gains_from_easing(
        problem, before, binding, lambda eased: _with_new_headways(plan, eased)
    )


def gains_from_easing(
    problem: Problem, before: Assessment, limits: list[str], plan_again: Planner
) -> list[LimitGain]:
    objective = problem.objective
    cost_per_hr = objective.mean(before.usages, "cost_per_hr")
    gains = []
    for limit in limits:
        step = _step(problem, limit)
        if (after := plan_again(_eased(problem, limit, step))) is None:
            continue
        riders_hr = (before.weighted_min - after.weighted_min) / 60
        saved_per_hr = cost_per_hr - objective.mean(after.usages, "cost_per_hr")
        saves_hr = riders_hr + saved_per_hr / objective.value_of_time_per_hr
        if (riders_hr if objective.goal == TIME else saves_hr) > TOO_SMALL_HR:
            gain = LimitGain(
                limit=limit,
                step=step,
                saves_hr=saves_hr,
                saves_per_hr=saves_hr * objective.value_of_time_per_hr,
                saves_passenger_hr=riders_hr,
            )
            gains.append(gain)
    return sorted(gains, key=lambda gain: -gain.saves_hr)


def binding_limits(problem: Problem, plan: ServicePlan) -> list[str]:
    return list(dict.fromkeys([*_binding_caps(problem, plan), *_binding_standards(problem, plan)]))


def _binding_caps(problem: Problem, plan: ServicePlan) -> Iterator[str]:
    objective, usages = problem.objective, plan.assessment.usages
    for figure, cap in objective.caps.items():
        if max(getattr(usage, figure) for usage in usages) >= NEARLY * cap - 1:
            yield cap_setting(figure)
    for figure, cap in objective.mean_caps.items():
        if objective.mean(usages, figure) >= NEARLY * cap - 1:
            yearly = cap_setting(figure, yearly=True)
            # A yearly cap that the planner did not set comes of keeping to today's buses.
            yield yearly if getattr(problem.scenario.limits, yearly) else "max_fleet"


def _binding_standards(problem: Problem, plan: ServicePlan) -> Iterator[str]:
    scenario = problem.scenario
    for period in plan.periods:
        free = {route_id for group in period.groups for route_id in group}
        for route, riders in zip(period.network.routes, period.outcome.peak_loads, strict=True):
            if route.id not in free:
                continue
            if riders >= NEARLY * scenario.parameters.vehicle_capacity:
                yield "vehicle_capacity"
            for limit in ("min_headway_min", "max_headway_min"):
                is_at_limit = route.headway_min == getattr(scenario.limits, limit)
                # With a menu, half a minute either way seldom reaches another entry.
                if is_at_limit and not scenario.timetable.headways_min:
                    yield limit


def _step(problem: Problem, limit: str) -> float:
    if limit in HOURLY_CAPS:
        return float(f"{STEPS[HOURLY_CAPS[limit]] * problem.objective.hours_per_year:.1g}")
    return STEPS[limit]


def _eased(problem: Problem, limit: str, step: float) -> Problem:
    if limit == "max_fleet":
        problem = replace(problem, extra_buses=problem.extra_buses + step)
    section = section_of(limit)
    if (value := getattr(getattr(problem.scenario, section), limit)) is None:
        return problem
    return problem.changed(section, **{limit: max(value + step, 0)})


def _with_new_headways(plan: ServicePlan, eased: Problem) -> Assessment | None:
    """One more choice from the menu, in all periods at once, for the riders that the plan has."""
    objective, counted = eased.objective, counting(eased.objective)
    tuners, options = {}, []
    for number, period in enumerate(plan.periods):
        limited = replace(period.period, scenario=eased.scenario)
        if variables := variables_of(replace(period, period=limited)):
            assessor = period.assessors.reporting.with_limits_of(limited)
            tuners[number] = Tuner(period.network, variables, counted, assessor)
            ridden = period.assess(counted)
            if ridden.ridership.gain_min is None:
                ridden = assessor.assess(period.network, counted)
            options.append(tuners[number].options(ridden))
    if not tuners:
        return None

    outcomes = list(plan.assessment.outcomes)
    for number, chosen in best_choices(objective, tuners, options, plan.assessment.usages).items():
        tuner = tuners[number]
        if not tuner.is_running(chosen):
            outcomes[number] = tuner.ridden_with(chosen, tuner.assessor).outcome
    assessment = Assessment(tuple(outcomes), objective)
    return None if assessment.over_caps else assessment
