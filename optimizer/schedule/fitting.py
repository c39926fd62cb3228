"""Hold a plan's caps to its blocks: by turns make its timetable, and choose its headways again.

Headways are chosen on an estimate of their buses. Each timetable corrects that estimate, so buses
that interlining saves go back into service, and those that it fails to save are taken out.
"""

from dataclasses import replace

from optimizer.headways.again import HeadwayChoice
from optimizer.headways.week import set_headways
from optimizer.interruption import is_stopped
from optimizer.problem.objective import BUSES, SLACK, Objective
from optimizer.schedule.making import Scheduler
from optimizer.service_plan import PeriodPlan, ServicePlan
from transit.estimates import UsageModel

# The part of a line's spare time that is taken to be lost: all of it, and then little.
IDLE_SHARES = (1.0, 0.35)
MOST_TRIES, MOST_STEPS_UP = 6, 16
# With more than this many a day, each try takes so long that only the first share is tried.
MANY_TRIPS = 15_000
# For the fewest buses: a plan this near to today's times cannot spare one, and each try aims lower.
NEAR_TODAYS_TIMES, TIME_MARGIN = 0.995, 0.002


def fitted(scheduler: Scheduler, plan: ServicePlan, *, only_to_fit: bool = False) -> ServicePlan:
    """For a plan whose headways are set. With `only_to_fit`, one within its caps stays as it is."""
    first = scheduler.with_timetable(plan)
    if not first.is_counted or not any(period.groups for period in plan.periods):
        return first
    only_to_fit = only_to_fit or is_stopped()
    if only_to_fit and not first.over_caps:
        return first
    tried = [first]
    if plan.objective.goal == BUSES:
        tried += _at_todays_times(scheduler, first)
    elif plan.objective.caps or plan.objective.mean_caps:
        is_quick = only_to_fit or scheduler.problem.todays_trips_a_day > MANY_TRIPS
        tried = _Refit(scheduler, first).tried(IDLE_SHARES[:1] if is_quick else IDLE_SHARES)
    best = _best(tried)
    if not all(period.can_run_as_is for period in plan.periods):
        return best
    as_is = scheduler.with_timetable(_unset(plan, wake=True))
    return min(as_is, best, key=lambda found: found.assessment.rank)


def _best(tried: list[ServicePlan]) -> ServicePlan:
    """Plans are ridden on the reported points only until one is found to keep every limit."""
    within = [plan for plan in tried if not plan.over_caps]
    if not within:
        return min(tried, key=lambda plan: plan.over_caps)
    if len(within) > 1:
        within.sort(key=lambda plan: plan.rank_beside(tried[0]))
    sound = (plan for plan in within if not _other_excess(plan))
    return next(sound, None) or min(within, key=_other_excess)


def _unset(plan: ServicePlan, *, wake: bool = False) -> ServicePlan:
    """With the headways that its lines were proposed with."""
    periods = (period.with_resting(() if wake else period.resting) for period in plan.periods)
    return ServicePlan(tuple(periods), plan.objective)


class _Refit:
    def __init__(self, scheduler: Scheduler, first: ServicePlan) -> None:
        self.scheduler, self.first = scheduler, first
        self.choice = HeadwayChoice(first)
        self._made = {first.departures: first}

    def tried(self, idle_shares: tuple[float, ...]) -> list[ServicePlan]:
        for idle_share in idle_shares if self.scheduler.problem.block_rules.interline else (1,):
            self._try(idle_share)
            if is_stopped():
                break
        if all(plan.over_caps for plan in self._made.values()):
            self._scheduled(self.choice.leanest())
        elif self.scheduler.problem.scenario.limits.only_add and len(idle_shares) > 1:
            self._spend_the_rest(_best(list(self._made.values())))
        return list(self._made.values())

    def _spend_the_rest(self, plan: ServicePlan) -> None:
        """Whether trips between today's find a bus is hard to estimate, so each step is timed."""
        objective, tries = plan.objective, 0
        most_hr = (objective.caps | objective.mean_caps).get("bus_hr", 0)
        for step in self.choice.steps_up(plan):
            if (
                tries < MOST_STEPS_UP
                and not is_stopped()
                and objective.mean(plan.usages, "bus_hr") + step.bus_hr <= most_hr
            ):
                tries += 1
                more = self.scheduler.with_timetable(step.made_in(plan))
                plan = plan if more.over_caps else more
        self._made[plan.departures] = plan

    def _try(self, idle_share: float) -> None:
        """Until a choice keeps every limit. A cap that is missed is aimed at from lower."""
        latest, objective = self.first, self.first.objective
        for _ in range(MOST_TRIES):
            models = [_with_idle_share(period, idle_share) for period in latest.periods]
            latest = self._scheduled(self.choice.best(models, objective, latest))
            if latest.over_caps:
                objective = _lowered(objective, latest)
            elif _other_excess(latest) > _other_excess(self.first) + SLACK:
                self.choice.avoid(latest)
            elif not latest.week_violations:
                return

    def _scheduled(self, plan: ServicePlan) -> ServicePlan:
        if plan.departures not in self._made:
            self._made[plan.departures] = self.scheduler.with_timetable(plan)
        return self._made[plan.departures]


def _other_excess(plan: ServicePlan) -> float:
    """Of the limits that are not caps."""
    return sum(period.outcome.excess for period in plan.periods)


def _with_idle_share(period: PeriodPlan, idle_share: float) -> UsageModel:
    operations = replace(period.usage_model.operations, idle_share=idle_share)
    return replace(period.usage_model, operations=operations).matching(
        period.network.routes, period.usage
    )


def _lowered(objective: Objective, missed: ServicePlan) -> Objective:
    hourly = [missed.objective.over(usage) for usage in missed.usages]
    yearly = missed.objective.over_year(missed.usages)
    # The miss itself goes into the correction, so half of it again is margin enough.
    caps = {
        name: cap / (1 + max(over.get(name, 0) for over in hourly) / 2)
        for name, cap in objective.caps.items()
    }
    mean_caps = {
        name: cap / (1 + yearly.get(name, 0) / 2) for name, cap in objective.mean_caps.items()
    }
    return replace(objective, caps=caps, mean_caps=mean_caps)


def _at_todays_times(scheduler: Scheduler, first: ServicePlan) -> list[ServicePlan]:
    """For the fewest buses, the target by frequencies moves by what the timetable made of it."""
    tried: list[ServicePlan] = []
    latest = first
    for number in range(1, MOST_TRIES):
        times = [timed.plan.times(timed.today) for timed in latest.assessment.timed]
        if max(times) <= 1 and (tried or min(times) > NEAR_TODAYS_TIMES):
            break
        periods = []
        for period, its_times in zip(latest.periods, times, strict=True):
            by_frequencies = (
                period.outcome.ridership.weighted_min / period.period.todays_ridership.weighted_min
            )
            share = by_frequencies / its_times - number * TIME_MARGIN
            periods.append(
                replace(period, assessors=period.assessors.calibrated(period.usage_model, share))
            )
        unset = _unset(ServicePlan(tuple(periods), first.objective))
        found = set_headways(unset, may_stay=False)
        if tried and found.departures == latest.departures:
            break
        latest = scheduler.with_timetable(found)
        tried.append(latest)
    return tried
