"""Choose each leg's offset: first for the fewest buses, then for even seams, then for riders.

One rotation at a time gets the offsets that are best while all others stay as they are.
"""

import math
from collections.abc import Sequence

import numpy as np

from demand.arrays import Floats, Ints
from transit.scheduling.legs import Leg
from transit.scheduling.rotations import Rotation
from transit.scheduling.seams import Seams
from transit.scheduling.terms import Terms

# In riders' seconds an hour. Each is far above anything that comes after it.
PER_BUS, PER_SEAM_MIN2 = 1e11, 1e6
MOST_CHOICES = 120
SWEEPS = 4
# A restart moves this many rotations by chance. There are fewer where legs have many offsets.
SHIFTED, MOST_RESTARTS, CHOICES_IN_ALL_RESTARTS = 3, 30, 24_000


class _RotationTerms:
    """The terms that touch one rotation. `outer_by_leg` lacks those between its own legs."""

    def __init__(self, rotation: Rotation, terms: Terms) -> None:
        has_first, has_second = (np.isin(end, rotation.legs) for end in (terms.first, terms.second))
        self.all = terms.only(has_first | has_second)
        outer = terms.only(has_first != has_second)
        self.has_inner = bool((has_first & has_second).any())
        self.by_leg = {leg: self.all.of_leg(leg) for leg in rotation.legs}
        self.outer_by_leg = {leg: outer.of_leg(leg) for leg in rotation.legs}
        self._legs = np.unique([*rotation.legs, *self.all.first, *self.all.second])
        self._settled: set[bytes] = set()

    def is_settled_at(self, offsets_s: Floats) -> bool:
        """Whether it was found to be at its best, with every leg that it meets as it is now."""
        return offsets_s[self._legs].tobytes() in self._settled

    def settle_at(self, offsets_s: Floats) -> None:
        self._settled.add(offsets_s[self._legs].tobytes())


class Offsets:
    """`offsets_s` is by leg, with one more entry, of zero, for trips that are fixed."""

    def __init__(
        self, legs: Sequence[Leg], rotations: Sequence[Rotation], seams: Sequence[Seams]
    ) -> None:
        self.rotations = rotations
        self.choices_s: dict[int, Floats] = {}
        for rotation in rotations:
            self.choices_s |= _choices_s(legs, rotation)
        self._seam_costs = {
            leg: PER_SEAM_MIN2 * (seams[leg].misses_s(choices_s) / 60) ** 2
            for leg, choices_s in self.choices_s.items()
        }
        self._joins = {rotation: self._join_costs(rotation) for rotation in rotations}
        self._chosen = np.zeros(len(legs), int)
        self.offsets_s = np.array([*(self.choices_s[leg][0] for leg in range(len(legs))), 0.0])

    def _join_costs(self, rotation: Rotation) -> list[Floats]:
        """`[choice, the next leg's choice]`: the share of a bus that stands idle between them."""
        costs = []
        for leg, following, need_s in zip(
            rotation.legs, np.roll(rotation.legs, -1).tolist(), rotation.needs_s, strict=True
        ):
            idle_s = self.choices_s[following] - self.choices_s[leg][:, None] - need_s + 1e-3
            costs.append(PER_BUS * (idle_s % rotation.headway_s) / rotation.headway_s)
        return costs

    def improve(self, terms: Terms, *, with_restarts: bool = False) -> None:
        """Restarts get past offsets that no one rotation can better, but several can."""
        touching = {rotation: _RotationTerms(rotation, terms) for rotation in self.rotations}
        self._descend(touching)
        if not with_restarts or len(self.rotations) < SHIFTED:
            return
        random, legs = np.random.default_rng(0), list(range(len(self._chosen)))
        choices = sum(map(len, self.choices_s.values()))
        for _ in range(min(MOST_RESTARTS, CHOICES_IN_ALL_RESTARTS // choices)):
            before, cost_before = self._chosen.copy(), self._cost(self.rotations, terms)
            for number in random.choice(len(self.rotations), SHIFTED, replace=False):
                self._shift(self.rotations[number], int(random.integers(MOST_CHOICES)))
            self._descend(touching)
            if self._cost(self.rotations, terms) > cost_before - 1:
                self._choose(legs, before)

    def _descend(self, touching: dict[Rotation, _RotationTerms]) -> None:
        for _ in range(SWEEPS):
            moved = [self._improve(rotation, touching[rotation]) for rotation in self.rotations]
            if not any(moved):
                return

    def _shift(self, rotation: Rotation, steps: int) -> None:
        legs = list(rotation.legs)
        counts = [len(self.choices_s[leg]) for leg in legs]
        self._choose(legs, (self._chosen[legs] + steps) % counts)

    def _improve(self, rotation: Rotation, terms: _RotationTerms) -> bool:
        """The quick method leaves out terms between its own legs, so each leg then gets a turn."""
        if terms.is_settled_at(self.offsets_s):
            return False
        legs, joins = list(rotation.legs), self._joins[rotation]
        before, cost_before = self._chosen[legs], self._cost([rotation], terms.all)
        outer_costs = [self._leg_costs(leg, terms.outer_by_leg[leg]) for leg in legs]
        self._choose(legs, _cheapest_cycle(outer_costs, joins))
        for place, leg in enumerate(legs if terms.has_inner else ()):
            chosen = self._chosen[legs]
            costs = self._leg_costs(leg, terms.by_leg[leg]) + joins[place - 1][chosen[place - 1]]
            costs += joins[place][:, chosen[(place + 1) % len(legs)]]
            self._choose([leg], np.array([costs.argmin()]))
        has_moved = not np.array_equal(self._chosen[legs], before)
        if has_moved and self._cost([rotation], terms.all) < cost_before - 1:
            return True
        self._choose(legs, before)
        terms.settle_at(self.offsets_s)
        return False

    def _choose(self, legs: list[int], choices: Ints) -> None:
        self._chosen[legs] = choices
        self.offsets_s[legs] = [self.choices_s[leg][self._chosen[leg]] for leg in legs]

    def _leg_costs(self, leg: int, terms: Terms) -> Floats:
        """By its choice, with every other leg where it is. `terms` are those that touch it."""
        own_s = self.choices_s[leg]
        first_s = np.where(terms.first == leg, own_s[:, None], self.offsets_s[terms.first])
        second_s = np.where(terms.second == leg, own_s[:, None], self.offsets_s[terms.second])
        return terms.cost_at(first_s, second_s) + self._seam_costs[leg]

    def _cost(self, rotations: Sequence[Rotation], terms: Terms) -> float:
        cost = float(terms.cost_at(self.offsets_s[terms.first], self.offsets_s[terms.second]))
        for rotation in rotations:
            chosen = self._chosen[list(rotation.legs)].tolist()
            joins = zip(self._joins[rotation], chosen, chosen[1:] + chosen[:1], strict=True)
            cost += sum(costs[choice, following] for costs, choice, following in joins)
            cost += sum(self._seam_costs[leg][self._chosen[leg]] for leg in rotation.legs)
        return cost


def _choices_s(legs: Sequence[Leg], rotation: Rotation) -> dict[int, Floats]:
    """Each leg's offsets include that at which its bus is just ready for it."""
    headway_s, count = rotation.headway_s, len(rotation.legs)
    steps = round(headway_s / 60) if headway_s % 60 == 0 else math.ceil(headway_s / 30)
    even_s = np.linspace(0, headway_s, min(steps, MOST_CHOICES), endpoint=False)
    first = next((place for place, leg in enumerate(rotation.legs) if legs[leg].pin), 0)

    choices_s, ready_s = {}, 0.0
    for place in np.roll(np.arange(count), -first).tolist():
        leg, need_s = legs[rotation.legs[place]], rotation.needs_s[place]
        offsets_s = _at_pulses_s(leg, need_s) if leg.pin else ready_s + even_s
        choices_s[rotation.legs[place]] = offsets_s % headway_s
        ready_s = offsets_s[0] + need_s
    return choices_s


def _at_pulses_s(leg: Leg, need_s: float) -> Floats:
    """A leg that ends at a hub is there, and has had its layover, just before a pulse."""
    assert leg.pin
    hub = leg.pin.hub
    to_pulse_s = need_s if leg.ends_at_pulse else leg.main.departure_s[leg.pin.call]
    pulses = np.arange(max(round(leg.headway_s / (60 * hub.every_min)), 1))
    return 60 * ((hub.at_min or 0) + hub.every_min * pulses) - to_pulse_s


def _cheapest_cycle(costs: list[Floats], joins: list[Floats]) -> Ints:
    """A choice for each leg of a ring, by dynamic programming from every choice of the first."""
    if len(costs) == 1:
        return np.array([(costs[0] + joins[0].diagonal()).argmin()])
    # `least[the first leg's choice, this leg's choice]`
    least = costs[0][:, None] + joins[0] + costs[1]
    came_from = []
    for cost, join in zip(costs[2:], joins[1:], strict=False):
        through = least[:, :, None] + join
        came_from.append(through.argmin(axis=1))
        least = through.min(axis=1) + cost
    first, last = np.unravel_index((least + joins[-1].T).argmin(), least.shape)
    chosen = [last]
    for earlier in reversed(came_from):
        chosen.append(earlier[first, chosen[-1]])
    return np.array([first, *chosen[::-1]])
