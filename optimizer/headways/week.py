"""Put every period on the menu, in whole buses, within its share of the year's caps."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from optimizer.assess.assessor import Verdict
from optimizer.headways.fewest_buses import fewest_buses
from optimizer.headways.method import retimed_between, sound_outcome
from optimizer.headways.sharing import ROUNDS, shared_out
from optimizer.headways.tuning import Effort, Tuned
from optimizer.problem.objective import BUSES, Aim
from optimizer.week.caps import WeekAim
from optimizer.week.shifts import Shift
from transit.running import Usage

EFFORT = Effort(smooth_rounds=5, menu_rounds=3)


@dataclass(frozen=True, eq=False)
class Timetable:
    """By period. Each is judged on the reported market, by the caps on every hour."""

    aim: WeekAim
    shifts: list[Shift]
    tuned: list[Tuned]

    @property
    def verdicts(self) -> list[Verdict]:
        return [own.verdict for own in self.tuned]

    @property
    def usages(self) -> list[Usage]:
        return [own.usage for own in self.verdicts]

    @property
    def breaks_caps(self) -> bool:
        return bool(self.aim.needed(self.usages))

    @property
    def excess(self) -> float:
        return sum(own.excess for own in self.verdicts) + sum(self.aim.over(self.usages).values())

    @property
    def rank(self) -> tuple[float, ...]:
        """The least is the best. It is for holding a finished week against today's routes."""
        return self._rank_with(self.verdicts)

    @property
    def search_rank(self) -> tuple[float, ...]:
        """The reported points tell only whether it keeps the limits, and never which is quicker."""
        verdicts = [
            shift.judges.searching.judge(verdict.network, self.aim.hourly)
            for shift, verdict in zip(self.shifts, self.verdicts, strict=True)
        ]
        return self._rank_with(verdicts)

    def _rank_with(self, scored: list[Verdict]) -> tuple[float, ...]:
        score_hr = float(self.aim.shares @ [own.score_hr for own in scored])
        if self.aim.hourly.goal != BUSES:
            return self.breaks_caps, self.excess, score_hr
        buses = max(own.fleet for own in self.usages), self.aim.mean(self.usages, "fleet")
        return self.breaks_caps, self.excess, self._slower_than_today_min, *buses, score_hr

    @property
    def _slower_than_today_min(self) -> float:
        cases = (own.case for own in self.shifts)
        todays_min = [case.ride(case.required_today().network).weighted_min for case in cases]
        planned_min = np.array([own.ridership.weighted_min for own in self.verdicts])
        return float(self.aim.shares @ np.maximum(planned_min - todays_min, 0))


def as_they_are(shifts: list[Shift], aim: WeekAim) -> Timetable:
    tuned = [Tuned(own.judges.reporting.judge(own.network, aim.hourly)) for own in shifts]
    return Timetable(aim, shifts, tuned)


def timetabled(shifts: list[Shift], aim: WeekAim) -> Timetable:
    if aim.hourly.goal == BUSES:
        # Each period is to match its own times today, so it has its own part of today's hours.
        today = shifts[0].case.week.todays_usages
        aims = (_allowance(aim, period, today, {}) for period in range(len(shifts)))
        return _judged(aim, [*map(_at_todays_times, shifts, aims)])
    week, answer = shifts[0].case.week, None
    if week.case.scenario.limits.no_group_loses_access and week.todays_usages:
        # A period that gave buses to another would lose access with them.
        planned = week.todays_usages
    else:
        shared = shared_out(shifts, aim)
        shifts, answer, planned = (
            shared.shifts,
            shared.answer,
            [own.usage for own in shared.verdicts],
        )
    # The last to be rounded takes up what the others leave, so it is the one with most room to.
    order = sorted(range(len(shifts)), key=lambda period: -shifts[period].case.trips_per_hour)
    settled: dict[int, tuple[Shift, Tuned]] = {}
    for _ in range(2):
        overdrawn = {}
        for period in (own for own in order if own not in settled):
            allowed = _allowance(aim, period, planned, settled)
            settled[period] = _rounded(shifts[period], allowed, aim.hourly)
            if settled[period][1].verdict.over_caps:
                overdrawn[period] = settled[period]
        timetable = _judged(aim, [settled[period] for period in range(len(shifts))])
        if not aim.over(timetable.usages):
            break
        # Periods that could not do with their share keep what they took, and the others pay.
        settled = overdrawn
    if answer is None:
        return timetable
    tuned = [replace(own, answer=answer, rounds=ROUNDS) for own in timetable.tuned]
    return replace(timetable, tuned=tuned)


def _allowance(
    aim: WeekAim, period: int, planned: Sequence[Usage], settled: dict[int, tuple[Shift, Tuned]]
) -> Aim:
    """What the settled periods have left of each yearly cap, in proportion to the plan."""
    caps = {}
    for name, cap in aim.mean_caps.items():
        left, wanted = cap, 0.0
        for other, share in enumerate(aim.shares.tolist()):
            if other in settled:
                left -= share * getattr(settled[other][1].verdict.usage, name)
            else:
                wanted += share * getattr(planned[other], name)
        caps[name] = getattr(planned[period], name) * max(left, 0) / (wanted or 1)
    return aim.hourly.capped(**caps)


def _rounded(shift: Shift, aim: Aim, hourly: Aim) -> tuple[Shift, Tuned]:
    """While a limit breaks, resting lines wake. Failing that, today's routes may stay as now."""

    def faults(found: tuple[Shift, Tuned]) -> tuple[bool, float, float, float]:
        verdict = found[1].verdict
        hard = replace(verdict, over_caps=hourly.over(verdict.usage))
        return bool(hard.over_caps), hard.excess, verdict.excess, verdict.score_hr

    if not aim.caps.get("buses_in_service", 1):
        shift = replace(shift, resting=tuple(sorted(shift.may_rest)))
    tried, count = [(shift, _retimed(shift, aim))], 2
    while shift.resting and replace(tried[-1][1].verdict, over_caps={}).excess:
        shift, count = shift.woken(count), 4 * count
        tried.append((shift, _retimed(shift, aim)))
    if tried[-1][1].verdict.excess and shift.may_stay:
        awake = replace(shift, resting=())
        tried.append((awake, Tuned(shift.judges.reporting.judge(awake.network, aim))))
    return min(tried, key=faults)


def _retimed(shift: Shift, aim: Aim) -> Tuned:
    judges = shift.judges.searching, shift.judges.reporting
    return retimed_between(*judges, shift.network, shift.levers, aim, EFFORT)


def _at_todays_times(shift: Shift, aim: Aim) -> tuple[Shift, Tuned]:
    if not shift.case.required_today().network.routes:
        # Nobody is worse off for lines that rest where nothing runs today.
        for route_id in shift.may_rest:
            shift = shift.without(route_id)
    found = fewest_buses(shift.case, aim, lambda capped: _retimed(shift, capped), sound_outcome)
    return shift, found


def _judged(aim: WeekAim, found: list[tuple[Shift, Tuned]]) -> Timetable:
    """A period's share of the year is no limit of the planner's, so it is forgotten here."""
    tuned = []
    for _, own in found:
        verdict = own.verdict
        score_hr = aim.hourly.score_hr(verdict.usage, verdict.ridership.weighted_min)
        verdict = replace(verdict, over_caps=aim.hourly.over(verdict.usage), score_hr=score_hr)
        tuned.append(replace(own, verdict=verdict))
    return Timetable(aim, [shift for shift, _ in found], tuned)
