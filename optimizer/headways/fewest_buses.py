"""The goal "buses": the fewest with which riders are no worse off than today."""

from collections.abc import Callable
from dataclasses import replace
from typing import TypeVar

from optimizer.case import Case
from optimizer.headways.gains import Outcome
from optimizer.problem.objective import TIME, Aim, todays_usage

# Without a cap, a plan may take this many times today's buses to match today's times.
MOST_GROWTH = 3

Found = TypeVar("Found")


def fewest_buses(
    case: Case,
    aim: Aim,
    quickest_within: Callable[[Aim], Found],
    sound_outcome: Callable[[Found], Outcome | None],
) -> Found:
    """Halves the range of fleets. If today's times cannot be met, the quickest plan stands."""
    todays_min = case.ride(case.required_today().network).weighted_min

    def within(fleet: int) -> Found:
        return quickest_within(replace(aim, goal=TIME).capped(fleet=fleet))

    def fleet_if_quick_enough(found: Found) -> int | None:
        outcome = sound_outcome(found)
        is_quick_enough = outcome and outcome.ridership.weighted_min <= todays_min
        return outcome.usage.fleet if outcome and is_quick_enough else None

    best = within(MOST_GROWTH * max(todays_usage(case).fleet, 1))
    too_few, enough = 0, fleet_if_quick_enough(best)
    while enough is not None and enough - too_few > 1:
        middle = (too_few + enough) // 2
        found = within(middle)
        if (fleet := fleet_if_quick_enough(found)) is None:
            too_few = middle
        else:
            best, enough = found, fleet
    return best
