"""Put every period on the menu, in whole buses, within its share of the year's caps."""

from collections.abc import Sequence
from dataclasses import replace

from optimizer.headways.period import tune_period
from optimizer.headways.sharing import share_buses
from optimizer.headways.tuning import Effort
from optimizer.problem.objective import BUS_COUNTS, BUSES, Objective
from optimizer.service_plan import PeriodPlan, ServicePlan
from transit.running import Usage

# A period of a week has been ridden several times already, while its buses were shared out.
EFFORT_IN_A_WEEK = Effort(smooth_rounds=5, menu_rounds=3)


def set_headways(plan: ServicePlan, *, may_stay: bool = True) -> ServicePlan:
    """Headways from the menu. Lines that can run as they are `may_stay` so, if that is better."""
    if not plan.needs_headways:
        return plan
    on_menu = _tuned(plan)
    if not may_stay or not all(period.can_run_as_is for period in plan.periods):
        return on_menu
    if not on_menu.assessment.excess and on_menu.assessment.rank <= plan.assessment.rank:
        return on_menu
    lenient = tuple(
        replace(period, may_keep_headway=frozenset(route.id for route in period.lines.routes))
        for period in plan.periods
    )
    found = (plan, _tuned(replace(plan, periods=lenient)), on_menu)
    return min(found, key=lambda candidate: candidate.assessment.rank)


def _tuned(plan: ServicePlan) -> ServicePlan:
    periods, objective = plan.periods, plan.objective
    if len(periods) == 1:
        return ServicePlan((tune_period(periods[0], objective.for_hour(), Effort()),), objective)
    if objective.goal == BUSES:
        return _at_todays_times(plan)
    if periods[0].period.scenario.limits.no_group_loses_access:
        # A period that gave buses to another would lose access with them.
        return _rounded_week(plan, [period.period.todays_usage for period in periods])
    shared = share_buses(plan)
    rounded = _rounded_week(shared.plan, _with_kept_hours(objective, shared.usages))
    proved = (replace(period, proof=shared.proof or period.proof) for period in rounded.periods)
    return ServicePlan(tuple(proved), objective)


def _with_kept_hours(objective: Objective, wanted: list[Usage]) -> list[Usage]:
    """Scaled, so that no period gives up the hours that it is to keep."""
    if not objective.kept:
        return wanted
    hours = [usage.bus_hr for usage in wanted]
    parts = zip(wanted, objective.allotted(hours), strict=True)
    mean_hr = objective.mean(wanted, "bus_hr")
    return [usage * (times * mean_hr / (usage.bus_hr or 1)) for usage, times in parts]


def _at_todays_times(plan: ServicePlan) -> ServicePlan:
    """Each period is to match its own times today, within its own part of today's hours."""
    todays = [period.period.todays_usage for period in plan.periods]
    periods = []
    for number, period in enumerate(plan.periods):
        if not period.period.todays_network.routes:
            # Nobody is worse off for lines that rest where nothing runs today.
            period = period.with_resting(tuple(sorted(period.may_rest)))
        allowed = _allowance(plan.objective, number, todays, {})
        periods.append(tune_period(period, allowed, EFFORT_IN_A_WEEK))
    return ServicePlan(tuple(periods), plan.objective)


def _rounded_week(plan: ServicePlan, planned: Sequence[Usage]) -> ServicePlan:
    """Round the periods one by one, each within what the earlier ones have left of the year."""
    objective, numbers = plan.objective, range(len(plan.periods))
    # The last to be rounded takes up what the others leave, so it is the one with most room to.
    order = sorted(numbers, key=lambda number: -plan.periods[number].period.trips_per_hour)
    settled: dict[int, PeriodPlan] = {}
    for _ in range(2):
        overdrawn = {}
        for number in order:
            if number in settled:
                continue
            allowed = _allowance(objective, number, planned, settled)
            settled[number] = _rounded(plan.periods[number], allowed, objective.hourly)
            if settled[number].assess(allowed).over_caps:
                overdrawn[number] = settled[number]
        rounded = ServicePlan(tuple(settled[number] for number in numbers), objective)
        if not objective.over_year(rounded.assessment.usages):
            break
        # Periods that could not do with their share keep what they took, and the others pay.
        settled = overdrawn
    return rounded


def _allowance(
    objective: Objective, number: int, planned: Sequence[Usage], settled: dict[int, PeriodPlan]
) -> Objective:
    """A period's part of what the settled ones have left of each yearly cap, as it was planned."""
    caps = {}
    for figure, cap in objective.mean_caps.items():
        left, wanted = cap, 0.0
        for other, share in enumerate(objective.shares):
            if other in settled:
                left -= share * getattr(settled[other].outcome.usage, figure)
            else:
                wanted += share * getattr(planned[other], figure)
        caps[figure] = getattr(planned[number], figure) * max(left, 0) / (wanted or 1)
    return objective.hourly.capped(**caps)


def _rounded(plan: PeriodPlan, allowed: Objective, hourly: Objective) -> PeriodPlan:
    """While a limit breaks, resting lines run again. Failing that, lines may run as they are."""
    if any(allowed.caps.get(name) == 0 for name in BUS_COUNTS):
        plan = plan.with_resting(tuple(sorted(plan.may_rest)))
    tried = [tune_period(plan, allowed, EFFORT_IN_A_WEEK)]
    to_wake = 2
    while plan.resting and tried[-1].outcome.excess:
        plan = plan.with_resting(plan.resting[:-to_wake])
        tried.append(tune_period(plan, allowed, EFFORT_IN_A_WEEK))
        to_wake *= 4
    if plan.can_run_as_is and tried[-1].assess(allowed).excess:
        tried.append(plan.with_resting(()))

    def rank(found: PeriodPlan) -> tuple[float, ...]:
        """The planner's own limits come before the period's share of the year."""
        return (*found.assess(hourly).faults, *found.assess(allowed).rank)

    return min(tried, key=rank)
