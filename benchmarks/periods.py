"""Five periods as one program, ours against Clarabel: python -m benchmarks.periods"""

from dataclasses import replace

import numpy as np

from benchmarks.timing import median_s, print_machine, sample_folder
from optimizer.grid.weekly.solve import solve_week
from optimizer.problem.problem import Problem
from optimizer.scenario import parse_scenario
from optimizer.scenario.periods import ORDINARY_WEEK
from tests.support.cities import WASHINGTON

PERIODS = list(ORDINARY_WEEK[1:6])
SAME_COST = 3e-6
CAP_SHARE = 0.85


def pattern(side):
    document = {"demand": {"pattern": "commute"}, "area": {"cell_km": 10 / side}}
    return Problem(parse_scenario(document | {"periods": PERIODS}))


def compare(name, problem):
    shares = np.array(problem.shares)
    profiles = [period.grid_demand.profiles for period in problem.periods]
    free = solve_week(profiles, shares, problem.scenario)
    peak = max(own.cost.agency.vehicle_hr for own in free.periods)
    capped = problem.scenario.changed("limits", max_fleet=CAP_SHARE * peak)
    budget = {"cost_per_hr": (1 + CAP_SHARE) / 2 * free.whole.cost.cost_per_hr}

    cells = []
    for scenario, mean_caps in ((problem.scenario, {}), (capped, {}), (capped, budget)):

        def solved_by(solver, scenario=scenario, mean_caps=mean_caps):
            chosen = replace(scenario, network=replace(scenario.network, solver=solver))
            return median_s(lambda: solve_week(profiles, shares, chosen, mean_caps).whole, 1)

        (ours_s, ours), (theirs_s, theirs) = solved_by("gp"), solved_by("gp-clarabel")
        assert (ours.status, ours.solver) == ("optimal", "gp")
        assert abs(theirs.cost.total_cost_hr / ours.cost.total_cost_hr - 1) < SAME_COST
        cells.append(f"{1000 * ours_s:.1f} ms, {theirs_s / ours_s:.0f}×")
    print("|", " | ".join([name, *cells]), "|", flush=True)


if __name__ == "__main__":
    import optimizer.grid.solvers.conic  # noqa: F401  Loading cvxpy is no part of its time.

    print_machine()
    print("| | No cap | A fleet cap | And a yearly budget |")
    for strips in (20, 100):
        compare(f"{strips} strips a side", pattern(strips))
    if folder := sample_folder("Washington"):
        compare("Washington", WASHINGTON.problem(folder, periods=PERIODS))
