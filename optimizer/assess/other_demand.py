"""Ride other trips on a finished plan's timetable, to see whether its saving holds for them."""

import numpy as np

from demand.errors import InputError
from optimizer.interruption import check_in
from optimizer.problem.problem import Problem
from optimizer.result import schema
from transit.periods import DAY_LABELS
from transit.riding.rules import PLANNED_WEIGHT
from transit.timetable.bus_use import BusDay
from transit.timetable.deadheads import Deadheads

NOTICEABLE_MIN = 1


def on_other_demand(problem: Problem, result: schema.Result) -> schema.OtherDemand:
    """The `problem` gives the trips, their periods and today's feed. No trip of the plan moves."""
    if result.schedule is None or problem.todays_week is None:
        raise InputError("A plan is tried on its timetable and today's, so both need a feed.")
    timetables = result.schedule.as_timetables()
    days = {kind: BusDay(timetable, Deadheads()) for kind, timetable in timetables.items()}
    if lacking := [kind for span in problem.spans for kind in span.kinds if kind not in days]:
        raise InputError(f"The plan has no timetable for this: {DAY_LABELS[lacking[0]]}.")

    rules, sums = problem.scenario.riding_rules, np.zeros(7)
    for period, span, share in zip(problem.periods, problem.spans, problem.shares, strict=True):
        check_in()
        assert period.todays_timetables
        sides = period.todays_timetables, span.timetables(days.__getitem__)
        before, after = (side.trip_min(period.market, rules) for side in sides)
        planned = (side.trip_min(period.market, rules, PLANNED_WEIGHT) for side in sides)
        changes = after < before - NOTICEABLE_MIN, after > before + NOTICEABLE_MIN
        by_pair = (before, after, *planned, *changes, 1)
        sums += [share * (period.market.trips * values).sum(dtype=float) for values in by_pair]
    before_min, after_min, before_planned_min, after_planned_min, faster, slower, trips = sums
    return schema.OtherDemand(
        saving_percent=100 * (1 - after_min / (before_min or 1)),
        saving_planned_percent=100 * (1 - after_planned_min / (before_planned_min or 1)),
        trips_per_hour=problem.busiest_period.market.total,
        share_faster=faster / trips,
        share_slower=slower / trips,
    )
