"""Share the week's buses out among its periods, and let lines rest where they do not pay.

All periods' frequencies are one geometric program, as one period's are. Its prices say what a bus
is worth in each period, and so whether a line at its longest headway earns its keep.
"""

from dataclasses import dataclass

import numpy as np
from scipy.linalg import block_diag

from demand.arrays import Floats
from optimizer.assess.assessor import Verdict
from optimizer.headways.program import Answer, Program
from optimizer.headways.tuning import Tuner, solved
from optimizer.headways.variables import Lever
from optimizer.week.caps import WeekAim
from optimizer.week.shifts import Shift

ROUNDS = 6
RESTING_ROUNDS = (1, 3)
MOST_TRIED_TO_REST = 30
# A line whose riders' waits are worth more than this share of its cost is not tried.
WEAK = 0.9
# The rest of the limit on stranded trips is left for longer headways, and for other points.
STRANDING_ROOM = 0.6
# A cap that cannot be met is eased to the least that can, and a hair more.
EASED = 1.001


@dataclass(frozen=True, eq=False)
class Shared:
    """The verdicts are at frequencies that are not yet on the menu."""

    shifts: list[Shift]
    verdicts: list[Verdict]
    answer: Answer | None


def shared_out(shifts: list[Shift], aim: WeekAim) -> Shared:
    # A cap on every count lets each period's program say what its lines take of it.
    counted = aim.hourly.capped(**dict.fromkeys(aim.mean_caps, np.inf))
    shifts = list(shifts)
    verdicts = [own.judges.sharing.judge(own.network, counted) for own in shifts]
    answer = None
    for number in range(ROUNDS):
        tuners = {
            period: Tuner(shift.network, shift.levers, counted, shift.judges.sharing)
            for period, shift in enumerate(shifts)
            if shift.levers
        }
        if not tuners:
            break
        joint = _Joint(tuners, verdicts, aim)
        answer = solved(joint.program, shifts[0].case)
        departure_hr = joint.program.cost + answer.prices @ joint.program.uses
        for period, tuner in tuners.items():
            own = joint.columns[period]
            verdicts[period] = tuner.ridden_at(answer.per_hr[own])
            if number in RESTING_ROUNDS or (joint.is_eased and number < ROUNDS - 1):
                costs_hr = departure_hr[own] / aim.shares[period]
                shifts[period], verdicts[period] = _rested(
                    shifts[period], verdicts[period], costs_hr, tuner
                )
    return Shared(shifts, verdicts, answer)


class _Joint:
    """`columns` is where each period's levers stand in the program."""

    def __init__(self, tuners: dict[int, Tuner], verdicts: list[Verdict], aim: WeekAim) -> None:
        parts = {period: tuner.program(verdicts[period]) for period, tuner in tuners.items()}
        ends = np.cumsum([len(own.cost) for own in parts.values()]).tolist()
        self.columns = dict(zip(parts, map(slice, [0, *ends], ends), strict=False))
        share = np.concatenate([np.full(len(parts[p].cost), aim.shares[p]) for p in parts])
        names = list(next(iter(tuners.values())).caps)

        def stacked(what: str) -> Floats:
            return np.concatenate([getattr(own, what) for own in parts.values()], axis=-1)

        hourly = [names.index(name) for name in aim.hourly.caps]
        uses = [block_diag(*(own.uses[hourly] for own in parts.values()))] if hourly else []
        room = [own.room[hourly] for own in parts.values()]
        fixed = [tuners[p].fixed if p in tuners else own.usage for p, own in enumerate(verdicts)]
        for name, cap in aim.mean_caps.items():
            uses.append(share * stacked("uses")[[names.index(name)]])
            room.append(np.array([cap - aim.mean(fixed, name)]))

        all_uses = np.vstack([np.zeros((0, len(share))), *uses])
        least = all_uses @ stacked("lowest")
        self.is_eased = bool((least > np.concatenate(room)).any())
        self.program = Program(
            waiting=share * stacked("waiting"),
            cost=share * stacked("cost"),
            uses=all_uses,
            room=np.where(least > np.concatenate(room), EASED * least, np.concatenate(room)),
            lowest=stacked("lowest"),
            highest=stacked("highest"),
        )


def _rested(
    shift: Shift, verdict: Verdict, departure_hr: Floats, tuner: Tuner
) -> tuple[Shift, Verdict]:
    """One by one, weakest first, where a line's buses would save more than its riders lose."""
    assert verdict.ridership.gain_min is not None
    gain_min, routes = verdict.ridership.gain_min, verdict.network.routes
    most_stranded = STRANDING_ROOM * shift.case.scenario.limits.max_stranded_percent / 100
    levers = shift.levers

    def cost_hr(number: int) -> float:
        return float(departure_hr[number]) * 60 / routes[levers[number].routes[0]].headway_min

    def strength(number: int) -> float:
        return float(gain_min[levers[number].patterns].sum()) / 60 / max(cost_hr(number), 1e-12)

    def may_rest(lever: Lever) -> bool:
        return routes[lever.routes[0]].id in shift.may_rest

    weak = [n for n, lever in enumerate(levers) if may_rest(lever) and strength(n) < WEAK]
    for number in sorted(weak, key=strength)[:MOST_TRIED_TO_REST]:
        route_id = routes[levers[number].routes[0]].id
        fewer = verdict.network.with_routes(r for r in verdict.network.routes if r.id != route_id)
        without = tuner.judge.judge(fewer, tuner.aim)
        lost_hr = (without.ridership.weighted_min - verdict.ridership.weighted_min) / 60
        strands_few = without.stranded_share <= max(most_stranded, verdict.stranded_share)
        if lost_hr < cost_hr(number) and strands_few:
            shift, verdict = shift.without(route_id), without
    return shift, verdict
