"""The grid model's part in a week's plan: its proved answer, and how dense to draw the lines."""

import math
from dataclasses import asdict, replace
from functools import cached_property

from optimizer.grid.drawing.warnings import line_warnings
from optimizer.grid.solve import Solution
from optimizer.headways.gains import BINDING
from optimizer.lines.grid.method import model_scenario
from optimizer.lines.grid.model import model_answer, trip_account
from optimizer.lines.proposal import Proposal, WeekProposal
from optimizer.problem.objective import TOTAL_COST
from optimizer.result import schema
from optimizer.week.caps import WeekAim
from optimizer.week.cases import PeriodCase, Week


class WeekModel:
    def __init__(self, week: Week, aim: WeekAim) -> None:
        # This loads the compiler, which a single period by nearest stop need not wait for.
        from optimizer.grid.weekly.solve import solve_week

        self.week, self.aim = week, aim
        profiles = [case.grid_demand.profiles for case in week.cases]
        scenario = model_scenario(week.case.scenario, aim.hourly)
        self.solution = solve_week(profiles, week.shares, scenario, aim.mean_caps)

    @cached_property
    def peak_caps(self) -> dict[str, float]:
        """For each hourly cap that binds, what the model's mean hour uses of the same."""
        mean, hourly = self.solution.whole.cost, self.aim.hourly
        if mean is None:
            return dict(hourly.caps)
        peaks = [own.cost for own in self.solution.periods if own.cost]
        most_buses = max(own.agency.vehicle_hr for own in peaks)
        most_cost = max(own.cost_per_hr for own in peaks)
        caps = {}
        if most_buses > (1 - BINDING) * (hourly.buses or math.inf):
            caps["buses_in_service"] = mean.agency.vehicle_hr
        if most_cost > (1 - BINDING) * hourly.caps.get("cost_per_hr", math.inf):
            caps["cost_per_hr"] = mean.cost_per_hr
        return caps

    def aim_for_lines(self) -> WeekAim:
        """A cap that binds at the peak thins the lines all week, and the model says how much."""
        if self.aim.hourly.goal != TOTAL_COST:
            return self.aim
        return replace(self.aim, hourly=self.aim.hourly.capped(**self.peak_caps))


def with_model(found: WeekProposal, model: WeekModel) -> WeekProposal:
    """The status is the model's, unless it has no design and lines were found all the same."""
    week, solution, whole = model.week, model.solution.whole, found.whole
    kind = week.case.scenario.network.kind

    def told(proposal: Proposal, case: PeriodCase, own: Solution) -> Proposal:
        profiles = case.grid_demand.profiles
        account = trip_account(profiles, case.trips_per_hour)
        return replace(proposal, model=model_answer(own, profiles, kind), demand=account)

    if solution.design or not whole.network:
        whole = replace(
            whole,
            status=solution.status,
            message="" if solution.design else whole.message or solution.message,
            warnings=whole.warnings + [whole.message] * bool(solution.design and whole.message),
            conflicts=[schema.Conflict(**asdict(own)) for own in solution.conflicts],
        )
    whole = told(whole, week.cases[week.busiest], solution)
    by_period = model.solution.periods or [solution] * len(week.cases)
    periods = [*map(told, found.periods, week.cases, by_period)]
    return WeekProposal(replace(whole, seconds=solution.seconds, review=line_warnings), periods)
