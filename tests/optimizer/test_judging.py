"""Which limits a network breaks, in a town of two routes that take three buses each."""

import pytest

from optimizer.assess.assessor import Assessor
from optimizer.plan import result_of
from optimizer.problem.objective import TIME, Objective
from tests.optimizer.headways.town import QUIET, Line, town

NO_CAPS = Objective(TIME, {}, value_of_time_per_hr=20)
# Three buses an hour, for 80 riders each, carry 100 each.
CROWDED = Line("Crowded", 300)


def judged(case, headways_min, aim=NO_CAPS):
    """The verdict and the problems of today's routes at these headways. None withdraws one."""
    today = case.today.network
    pairs = zip(today.routes, headways_min, strict=True)
    network = today.with_routes(route.every(minutes) for route, minutes in pairs if minutes)
    judge = Assessor(case, case.market)
    verdict = judge.judge(network, aim)
    return verdict, judge.problems(verdict, aim)


def test_a_route_that_is_overloaded_today_may_stay_so_but_no_more_so(tmp_path):
    case = town(tmp_path, (CROWDED, QUIET))
    verdict, problems = judged(case, [20, 20])
    assert (verdict.excess, problems) == (0, [])

    verdict, (problem,) = judged(case, [30, 20])
    assert verdict.excess == pytest.approx(0.5, abs=1e-4)
    assert "a bus on Crowded carries 150.0 riders, against 100.0 today" in problem


@pytest.mark.parametrize(("most_percent", "excess"), [(25, 0), (15, 0.05)])
def test_stranding_is_held_to_its_limit(tmp_path, most_percent, excess):
    case = town(tmp_path, limits={"max_stranded_percent": most_percent})
    verdict, problems = judged(case, [20, None])
    assert verdict.stranded_share == pytest.approx(50 / 250)
    assert verdict.excess == pytest.approx(excess)
    assert ["strands 20.0%" in problem for problem in problems] == [True] * bool(excess)


def test_a_plan_within_its_caps_ranks_before_a_quicker_one_over_them(tmp_path):
    case, aim = town(tmp_path), NO_CAPS.capped(fleet=6)
    within, _ = judged(case, [20, 20], aim)
    over, _ = judged(case, [10, 10], aim)
    assert over.score_hr < within.score_hr
    assert within.rank < over.rank


def test_too_many_buses_are_said_once_and_the_budget_besides(tmp_path):
    aim = NO_CAPS.capped(fleet=5, buses_in_service=5, cost_per_hr=1)
    _, (buses, budget) = judged(town(tmp_path), [20, 20], aim)
    assert buses == "It takes 6 buses, over the fleet cap of 5."
    assert budget.endswith("over the budget of 1.")


def test_a_load_just_over_capacity_never_reads_as_equal_to_it(tmp_path):
    warnings = result_of(town(tmp_path, [Line("Full", 3 * 80.2), QUIET])).warnings
    assert "more than 80 riders on 1 of today's routes: 81 on route Full" in " ".join(warnings)
