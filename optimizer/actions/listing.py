"""Shortlist the actions by their estimates, and measure each on a timetable of its own."""

from collections import Counter
from dataclasses import replace

import numpy as np

from optimizer.actions.headways import Candidate, HeadwayActions
from optimizer.actions.ticking import with_edit
from optimizer.actions.ways import WayActions
from optimizer.actions.week import whole_week
from optimizer.lines.edited.method import plan_of
from optimizer.lines.edited.network import draft_of
from optimizer.lines.edited.storing import stored
from optimizer.problem.problem import Problem
from optimizer.result import schema
from optimizer.scenario.lines import Edited
from optimizer.schedule.making import Scheduler
from optimizer.service_plan import ServicePlan
from transit.changes import NOTICED_MIN
from transit.estimates import same_service
from transit.network import Network
from transit.periods import WEEKS_PER_YEAR

MOST_ACTIONS = 30
# So that every kind is seen: at least so many of each, if it has any, and at most so many.
FEWEST_OF_A_KIND, MOST_OF_A_KIND = 2, 14
LEAST_SAVED_SHARE = 0.5
# Other points than those that the actions were shortlisted on.
POINTS, DRAW = 500, 9


def list_actions(problem: Problem) -> schema.Actions:
    limits = problem.scenario.limits
    is_cut = (limits.service_change or 0) < 0
    week, added_periods = whole_week(problem, for_additions=not is_cut)
    draft = draft_of(week.peak_hour)
    sources = (HeadwayActions(week, draft), WayActions(week, draft))
    found = [c for source in sources for c in (source.cuts() if is_cut else source.additions())]
    sign = -1 if is_cut else 1

    measurer = _Measurer(week, stored(draft))
    actions = map(measurer.action, _shortlist([c for c in found if sign * c.bus_hr > 0]))
    useful = [action for action in actions if _is_useful(action, is_cut)]
    budget_hr = limits.service_change_hr_per_year
    if limits.service_change_percent:
        todays_hr = week.objective.hours_per_year * week.objective.mean(
            week.todays_usages, "bus_hr"
        )
        budget_hr = limits.service_change_percent / 100 * todays_hr
    return schema.Actions(
        budget_hr_per_year=budget_hr,
        ranked=sorted(useful, key=lambda a: -a.saves_min_per_week / abs(a.hr_per_year)),
        added_periods=added_periods,
        todays_lines=measurer.todays_lines,
    )


def _is_useful(action: schema.Action, is_cut: bool) -> bool:
    """A cut is none if the buses that drive less only stand for longer."""
    if is_cut:
        return action.hr_per_year < min(LEAST_SAVED_SHARE * action.driving_hr_per_year, 0)
    return action.hr_per_year > 0 and action.saves_min_per_week > 0


def _shortlist(candidates: list[Candidate]) -> list[Candidate]:
    """Those that save riders most, or cost them least, for each hour."""
    places: Counter[str] = Counter()
    first, then = [], []
    # Routes that differ only in their names have the very same estimates.
    distinct = {(c.kind, f"{c.saves_min:.3g} {c.bus_hr:.3g}"): c for c in reversed(candidates)}
    for candidate in sorted(distinct.values(), key=lambda c: -c.saves_min / abs(c.bus_hr)):
        places[candidate.kind] += 1
        if places[candidate.kind] <= FEWEST_OF_A_KIND:
            first.append(candidate)
        elif places[candidate.kind] <= MOST_OF_A_KIND:
            then.append(candidate)
    return (first + then)[:MOST_ACTIONS]


class _Measurer:
    """It makes each action's timetable as the run would in which that one alone is ticked."""

    def __init__(self, week: Problem, todays: Edited) -> None:
        self.week, self.todays_lines = week, todays.as_document()["lines"]
        self.scheduler = Scheduler(week, keeps_other_routes=True)
        self.markets = [period.search_market(POINTS, DRAW) for period in week.periods]
        self._todays_min: dict[int, np.ndarray] = {}

    def action(self, candidate: Candidate) -> schema.Action:
        week, objective = self.week, self.week.objective
        plan, line_id = self._plan(candidate), candidate.line["id"]
        changed = [
            number
            for number, part in enumerate(plan.periods)
            if _differs(line_id, part.network, part.period.todays_network)
        ]
        saved_min, helped, hurt = sum(
            (self._riders(plan, n) for n in changed), np.zeros(3)
        ).tolist()

        def yearly(figure: str) -> float:
            mean = objective.mean(plan.usages, figure) - objective.mean(week.todays_usages, figure)
            return objective.hours_per_year * mean

        fleet, todays_fleet = (
            max(u.fleet for u in each) for each in (plan.usages, week.todays_usages)
        )
        return schema.Action(
            kind=candidate.kind,
            values=candidate.values,
            rests_on_assumed_demand=any(map(week.is_assumed, changed)),
            hr_per_year=yearly("bus_hr"),
            driving_hr_per_year=yearly("driving_hr"),
            buses=round(fleet - todays_fleet),
            cost_per_year=yearly("cost_per_hr"),
            saves_min_per_week=saved_min,
            trips_helped_per_week=helped,
            trips_hurt_per_week=hurt,
            points=_points(line_id, plan),
            line=candidate.line,
            stops=candidate.stops,
        )

    def _plan(self, candidate: Candidate) -> ServicePlan:
        lines = {line["id"]: line for line in self.todays_lines}
        lines[candidate.line["id"]] = with_edit(lines.get(candidate.line["id"], {}), candidate.line)
        edited = Edited.model_validate({"lines": list(lines.values()), "stops": candidate.stops})
        hour = self.week.peak_hour
        draft = draft_of(replace(hour, scenario=replace(hour.scenario, edited=edited)))
        return self.scheduler.with_timetable(plan_of(self.week, draft))

    def _riders(self, plan: ServicePlan, number: int) -> np.ndarray:
        """In a week of one period: the minutes saved, and the trips that are helped and hurt."""
        period, market = self.week.periods[number], self.markets[number]
        timetables, rules = plan.periods[number].timetables, period.scenario.riding_rules
        assert timetables
        assert period.todays_timetables
        if number not in self._todays_min:
            self._todays_min[number] = period.todays_timetables.trip_min(market, rules)
        saved_min = self._todays_min[number] - timetables.trip_min(market, rules)
        parts = (saved_min, saved_min > NOTICED_MIN, saved_min < -NOTICED_MIN)
        hr_per_week = self.week.shares[number] * self.week.objective.hours_per_year / WEEKS_PER_YEAR
        return hr_per_week * np.array([(market.trips * part).sum(dtype=float) for part in parts])


def _differs(line_id: str, network: Network, today: Network) -> bool:
    new, old = (
        next((r for r in each.routes if r.id == line_id), None) for each in (network, today)
    )
    return not same_service(new, old) if new and old else new is not old


def _points(line_id: str, plan: ServicePlan) -> list[list[float]]:
    """The line's way as it would run, or else as it does today."""
    networks = [part.network for part in plan.periods]
    networks += [part.period.todays_network for part in plan.periods]
    ways = (n.path_of(r.main_pattern) for n in networks for r in n.routes if r.id == line_id)
    return next(ways).points.round(5).tolist()
