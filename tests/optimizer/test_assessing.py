"""Which limits a network breaks, in a town of two routes that take three buses each."""

import pytest

from optimizer.assess.assessor import Assessor
from optimizer.problem.objective import TIME, Objective
from reports.notices import Reader, text_of
from tests.optimizer.headways.town import QUIET, Line, town
from tests.support.solving import solved

NO_CAPS = Objective(TIME, {}, value_of_time_per_hr=20)
# Three buses an hour, for 80 riders each, carry 100 each.
CROWDED = Line("Crowded", 300)


def assessed(problem, headways_min, objective=NO_CAPS):
    """Today's routes at these headways, and what they break. None withdraws one."""
    today = problem.busiest_period.todays_network
    pairs = zip(today.routes, headways_min, strict=True)
    network = today.with_routes(route.every(minutes) for route, minutes in pairs if minutes)
    assessment = Assessor(problem.busiest_period).assess(network, objective)
    return assessment, [text_of(v.as_notice(), Reader()) for v in assessment.violations_in(0)]


def test_a_route_that_is_overloaded_today_may_stay_so_but_no_more_so(tmp_path):
    problem = town(tmp_path, (CROWDED, QUIET))
    assessment, problems = assessed(problem, [20, 20])
    assert (assessment.excess, problems) == (0, [])

    assessment, (text,) = assessed(problem, [30, 20])
    assert assessment.excess == pytest.approx(0.5, abs=1e-4)
    assert "a bus on Crowded carries 150.0 riders, against 100.0 today" in text


@pytest.mark.parametrize(("most_percent", "excess"), [(25, 0), (15, 0.05)])
def test_stranding_is_held_to_its_limit(tmp_path, most_percent, excess):
    problem = town(tmp_path, limits={"max_stranded_percent": most_percent})
    assessment, problems = assessed(problem, [20, None])
    assert assessment.outcome.stranded_share == pytest.approx(50 / 250)
    assert assessment.excess == pytest.approx(excess)
    assert ["strands 20.0%" in text for text in problems] == [True] * bool(excess)


def test_a_plan_within_its_caps_ranks_before_a_quicker_one_over_them(tmp_path):
    problem, objective = town(tmp_path), NO_CAPS.capped(fleet=6)
    within, _ = assessed(problem, [20, 20], objective)
    over, _ = assessed(problem, [10, 10], objective)
    assert over.score_hr < within.score_hr
    assert within.rank < over.rank


def test_too_many_buses_are_said_once_and_the_budget_besides(tmp_path):
    objective = NO_CAPS.capped(fleet=5, buses_in_service=5, cost_per_hr=1)
    _, (buses, budget) = assessed(town(tmp_path), [20, 20], objective)
    assert buses == "It takes 6 buses, over the fleet cap of 5."
    assert budget.endswith("over the budget of 1.")


def test_a_load_just_over_capacity_never_reads_as_equal_to_it(tmp_path):
    warnings = solved(town(tmp_path, [Line("Full", 3 * 80.2), QUIET])).warnings
    assert "more than 80 riders on 1 of today's routes: 81 on route Full" in " ".join(warnings)
