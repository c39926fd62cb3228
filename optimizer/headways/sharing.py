"""Share the week's buses out among its periods, and let lines rest where they do not pay.

All periods' frequencies are one geometric program, as one period's are. Its prices say what a bus
is worth in each period, and so whether a line at its longest headway is worth running.
"""

from dataclasses import dataclass

import numpy as np
from scipy.linalg import block_diag

from demand.arrays import Floats
from optimizer.assess.assessment import Assessment
from optimizer.headways.program import Program
from optimizer.headways.tuning import Tuner, proof_of, solved
from optimizer.headways.variables import variables_of
from optimizer.problem.objective import Objective
from optimizer.result.schema import HeadwayProof
from optimizer.service_plan import PeriodPlan, ServicePlan
from transit.running import Usage

ROUNDS = 6
RESTING_ROUNDS = (1, 3)
MOST_TRIED_TO_REST = 30
# A line whose riders' waits are worth more than this share of its cost is not tried.
WEAK = 0.9
# The rest of the limit on stranded trips is left for longer headways, and for other points.
STRANDING_ROOM = 0.6
# A cap that cannot be met is eased to the least that can, and a little more.
EASED = 1.001


@dataclass(frozen=True, eq=False)
class Shared:
    """The plan with its resting lines. `usages` are at frequencies that are not yet on the menu."""

    plan: ServicePlan
    usages: list[Usage]
    proof: HeadwayProof | None


def counting(objective: Objective) -> Objective:
    """For one period, with a boundless cap on each yearly figure, so that its use is counted."""
    return objective.hourly.capped(**dict.fromkeys(objective.mean_caps, np.inf))


def week_caps(
    objective: Objective, tuners: dict[int, Tuner], uses: list[Floats], usages: list[Usage]
) -> tuple[Floats, Floats]:
    """The rows of every period's hourly caps and then of the yearly ones, and the room in each.

    `tuners` are by the number of a period that has free lines, and `uses` is `[cap, column]` for
    each of them. The columns of the rows are theirs, side by side.
    """
    figures = list(counting(objective).caps)
    hourly = [figures.index(figure) for figure in objective.caps]
    rows = [block_diag(*(part[hourly] for part in uses))]
    room = [tuner.caps[figure] for tuner in tuners.values() for figure in objective.caps]
    fixed = [tuners[n].fixed if n in tuners else usage for n, usage in enumerate(usages)]
    shared = [objective.shares[number] * part for number, part in zip(tuners, uses, strict=True)]
    for figure, cap in objective.mean_caps.items():
        rows.append(np.hstack(shared)[[figures.index(figure)]])
        room.append(cap - objective.mean(fixed, figure))
    return np.vstack(rows), np.array(room, float)


def share_buses(plan: ServicePlan) -> Shared:
    objective, counted = plan.objective, counting(plan.objective)
    periods = list(plan.periods)
    assessments = [period.assessors.sharing.assess(period.network, counted) for period in periods]
    variables = [variables_of(period) for period in periods]
    answer = None
    for round_number in range(ROUNDS):
        tuners = {
            number: Tuner(period.network, variables[number], counted, period.assessors.sharing)
            for number, period in enumerate(periods)
            if variables[number]
        }
        if not tuners:
            break
        program, is_eased = _week_program(objective, tuners, assessments)
        answer = solved(program, periods[0].period)
        departure_hr = program.cost + answer.prices @ program.uses
        may_rest = round_number in RESTING_ROUNDS or (is_eased and round_number < ROUNDS - 1)
        start = 0
        for number, tuner in tuners.items():
            columns = slice(start, start + len(tuner.variables))
            start = columns.stop
            assessments[number] = tuner.ridden_at(answer.per_hr[columns])
            if may_rest and periods[number].may_rest:
                costs_hr = departure_hr[columns] / objective.shares[number]
                periods[number], assessments[number] = _rest_weak_lines(
                    periods[number], assessments[number], costs_hr, tuner
                )
                variables[number] = variables_of(periods[number])
    usages = [assessment.outcome.usage for assessment in assessments]
    return Shared(ServicePlan(tuple(periods), objective), usages, proof_of(answer, ROUNDS))


def _week_program(
    objective: Objective, tuners: dict[int, Tuner], assessments: list[Assessment]
) -> tuple[Program, bool]:
    """Also says whether a cap had to be eased."""
    parts = [tuner.program(assessments[number]) for number, tuner in tuners.items()]
    share = np.repeat([objective.shares[n] for n in tuners], [len(part.cost) for part in parts])
    usages = [assessment.outcome.usage for assessment in assessments]
    uses, room = week_caps(objective, tuners, [part.uses for part in parts], usages)
    lowest = np.concatenate([part.lowest for part in parts])
    least = uses @ lowest
    program = Program(
        waiting=share * np.concatenate([part.waiting for part in parts]),
        cost=share * np.concatenate([part.cost for part in parts]),
        uses=uses,
        room=np.where(least > room, EASED * least, room),
        lowest=lowest,
        highest=np.concatenate([part.highest for part in parts]),
    )
    return program, bool((least > room).any())


def _rest_weak_lines(
    plan: PeriodPlan, assessment: Assessment, departure_hr: Floats, tuner: Tuner
) -> tuple[PeriodPlan, Assessment]:
    """One by one, weakest first, where a line's buses would save more than its riders lose."""
    gain_min = assessment.ridership.gain_min
    assert gain_min is not None
    most_stranded = STRANDING_ROOM * plan.period.scenario.limits.max_stranded_percent / 100
    costs_hr, strengths = {}, {}
    for variable, each_hr in zip(tuner.variables, departure_hr.tolist(), strict=True):
        route = assessment.network.routes[variable.routes[0]]
        costs_hr[route.id] = each_hr * 60 / route.headway_min
        waiting_hr = float(gain_min[variable.patterns].sum()) / 60
        strengths[route.id] = waiting_hr / max(costs_hr[route.id], 1e-12)

    weak = [
        line for line, strength in strengths.items() if line in plan.may_rest and strength < WEAK
    ]
    for route_id in sorted(weak, key=lambda line: strengths[line])[:MOST_TRIED_TO_REST]:
        network = assessment.network
        fewer = network.with_routes(route for route in network.routes if route.id != route_id)
        without = tuner.assessor.assess(fewer, tuner.objective)
        lost_hr = (without.weighted_min - assessment.weighted_min) / 60
        allowed_share = max(most_stranded, assessment.outcome.stranded_share)
        if lost_hr < costs_hr[route_id] and without.outcome.stranded_share <= allowed_share:
            plan = plan.with_resting((*plan.resting, route_id))
            assessment = without
    return plan, assessment
