"""Set the headways of one period: the quickest within its caps, or the fewest buses."""

from collections.abc import Callable
from dataclasses import replace
from typing import Protocol, TypeVar

from optimizer.assess.assessment import Assessment, Outcome
from optimizer.headways.tuning import Effort, Tuner
from optimizer.headways.variables import variables_of
from optimizer.problem.objective import BUSES, TIME, Objective
from optimizer.problem.period import PeriodProblem
from optimizer.service_plan import PeriodPlan
from transit.running import whole_buses

# Without a cap, a plan may take this many times today's buses to match today's times.
MOST_GROWTH = 3


class HasOutcome(Protocol):
    @property
    def outcome(self) -> Outcome: ...


Found = TypeVar("Found", bound=HasOutcome)


def tune_period(plan: PeriodPlan, objective: Objective, effort: Effort) -> PeriodPlan:
    return for_goal(plan.period, objective, lambda capped: _quickest(plan, capped, effort))


def _quickest(plan: PeriodPlan, objective: Objective, effort: Effort) -> PeriodPlan:
    """Tuned on the search's points, and held to the limits on the reported ones."""
    searching, reporting = plan.assessors.searching, plan.assessors.reporting
    tuner = Tuner(plan.network, variables_of(plan), objective, searching)
    start = searching.assess(plan.network, objective)
    tuned = tuner.tune(effort, start)
    assessment = tuner.confirmed(tuned, reporting)
    if assessment.excess and tuner.variables:
        # What is quoted as the least fleet must be found again when it is tried as the cap.
        leanest = Assessment.of(tuner.leanest(start, reporting).outcome, objective)
        if not leanest.excess:
            assessment = tuner.topped_up(tuned, leanest, reporting)
        elif assessment.over_caps:
            assessment = leanest
    return replace(plan, tuned=assessment.outcome, proof=tuner.proof)


def for_goal(
    period: PeriodProblem, objective: Objective, best_within: Callable[[Objective], Found]
) -> Found:
    """The best within the caps; or, for that goal, the fewest buses that match today's times.

    Those are found by halving the range of fleets. If no fleet is enough, the quickest plan stands.
    """
    if objective.goal != BUSES:
        return best_within(objective)

    def tried(fleet: int) -> tuple[Found, bool]:
        capped = replace(objective, goal=TIME).capped(fleet=fleet)
        found = best_within(capped)
        assessment = Assessment.of(found.outcome, capped)
        return found, not assessment.excess and assessment.weighted_min <= (
            found.outcome.todays_min or 0
        )

    best, can_match_today = tried(MOST_GROWTH * max(whole_buses(period.todays_usage.fleet), 1))
    too_few = 0
    while can_match_today and (enough := whole_buses(best.outcome.usage.fleet)) - too_few > 1:
        middle = (too_few + enough) // 2
        found, is_enough = tried(middle)
        if is_enough:
            best = found
        else:
            too_few = middle
    return best
