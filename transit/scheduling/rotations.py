"""The legs that the same buses run in turn: a line's two directions, or several lines' in a row."""

import math
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from demand.arrays import Floats
from transit.hubs import CHANGE_AT_HUB_S
from transit.scheduling.legs import Leg
from transit.timetable.blocks import BlockRules

# Lines are chained only across a deadhead this short.
LONGEST_JOIN_S = 600
MOST_LEGS = 12


@dataclass(frozen=True, eq=False)
class Rotation:
    """After leg k has started, its bus is ready for the next in `needs_s[k]`."""

    legs: tuple[int, ...]
    needs_s: Floats
    headway_s: float

    @cached_property
    def buses(self) -> int:
        return max(math.ceil(self.needs_s.sum() / self.headway_s - 1e-9), 1)

    def on_whole_minutes(self) -> "Rotation":
        """With each need rounded up to the minute, unless that takes another bus."""
        rounded = Rotation(self.legs, 60 * np.ceil(self.needs_s / 60), self.headway_s)
        return rounded if rounded.buses == self.buses else self


def rotations_of(legs: Sequence[Leg], rules: BlockRules) -> list[Rotation]:
    """A direction whose headway is unlike the other's is a rotation by itself."""
    by_headway: dict[float, dict[str, list[int]]] = defaultdict(lambda: defaultdict(list))
    for number, leg in enumerate(legs):
        by_headway[leg.headway_s][leg.route.id].append(number)
    joins = _Joins(legs, rules)
    rotations = []
    for by_route in by_headway.values():
        alone = [joins.rotation(tuple(numbers)) for numbers in by_route.values()]
        rotations += _chained(alone, joins) if rules.interline else alone
    return [rotation.on_whole_minutes() for rotation in rotations]


class _Joins:
    """`needs_s[before, after]` is from the start of one leg until its bus can start another."""

    def __init__(self, legs: Sequence[Leg], rules: BlockRules) -> None:
        self.legs = legs
        ends = np.array([leg.ends for leg in legs]).reshape(-1, 2, 2)
        self.deadhead_s = rules.deadheads.seconds(
            rules.deadheads.km_between(ends[:, 1], ends[:, 0])
        )
        run_s = np.array([leg.main.run_s for leg in legs], float)
        for_riders_s = CHANGE_AT_HUB_S * np.array([leg.ends_at_pulse for leg in legs])
        between_s = np.maximum(
            rules.layover_s(run_s)[:, None] + self.deadhead_s, for_riders_s[:, None]
        )
        self.needs_s = run_s[:, None] + between_s

    def rotation(self, legs: tuple[int, ...]) -> Rotation:
        return Rotation(legs, self.needs_s[legs, np.roll(legs, -1)], self.legs[legs[0]].headway_s)

    def slack_s(self, rotation: Rotation) -> float:
        """What its buses could give to another line. They must keep to a hub's pulses."""
        slack_s = rotation.buses * rotation.headway_s - float(rotation.needs_s.sum())
        pins = [pin for leg in rotation.legs if (pin := self.legs[leg].pin)]
        return slack_s - slack_s % (60 * pins[0].hub.every_min) if pins else slack_s


def _chained(alone: list[Rotation], joins: _Joins) -> list[Rotation]:
    """Join rotations of one headway at a common end. A chain is kept only if it saves a bus."""
    parts = {rotation: [rotation] for rotation in alone}
    chained = []
    while pair := _best_join(list(parts), joins):
        (first, leaves), (second, enters) = pair
        legs = (*_ending_with(first.legs, leaves), *_ending_with(second.legs, enters))
        joined, its_parts = joins.rotation(legs), parts.pop(first) + parts.pop(second)
        if joined.buses < sum(part.buses for part in its_parts):
            chained.append(joined)
        else:
            # With a third line, the spare time may add up to a bus.
            parts[joined] = its_parts
    return chained + [part for its_parts in parts.values() for part in its_parts]


def _ending_with(legs: tuple[int, ...], last: int) -> tuple[int, ...]:
    after = legs.index(last) + 1
    return legs[after:] + legs[:after]


def _best_join(
    rotations: list[Rotation], joins: _Joins
) -> tuple[tuple[Rotation, int], tuple[Rotation, int]] | None:
    """Two legs that should swap the legs that follow them, each with its rotation."""
    owner = np.repeat(np.arange(len(rotations)), [len(rotation.legs) for rotation in rotations])
    if len(rotations) < 2:
        return None
    leg = np.concatenate([rotation.legs for rotation in rotations])
    following = np.concatenate([np.roll(rotation.legs, -1) for rotation in rotations])
    slack_s = np.array([joins.slack_s(rotation) for rotation in rotations])[owner]
    size = np.bincount(owner)[owner]

    swapped_s = joins.needs_s[leg[:, None], following] - joins.needs_s[leg, following][:, None]
    extra_s = swapped_s + swapped_s.T
    spare_s = slack_s[:, None] + slack_s - extra_s
    is_near = joins.deadhead_s[leg[:, None], following] <= LONGEST_JOIN_S
    is_possible = (
        is_near & is_near.T & (owner[:, None] != owner) & (size[:, None] + size <= MOST_LEGS)
    )
    is_possible &= spare_s > np.maximum(slack_s[:, None], slack_s)
    if not is_possible.any():
        return None
    # Of the joins that save a bus, the one that wastes least. Failing that, the most spare time.
    headway_s = rotations[0].headway_s
    worth = np.where(
        spare_s >= headway_s, 10 * headway_s - spare_s - 2 * extra_s, spare_s - extra_s
    )
    one, other = np.unravel_index(np.where(is_possible, worth, -np.inf).argmax(), worth.shape)
    return (rotations[owner[one]], int(leg[one])), (rotations[owner[other]], int(leg[other]))
