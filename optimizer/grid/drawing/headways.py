"""Give each line a headway that a scheduler would use, and the whole buses that it takes."""

import math
from dataclasses import dataclass

import numpy as np

from demand.arrays import Floats, Ints, Mask
from optimizer.grid.drawing.lines import Line
from optimizer.scenario import Scenario

# Steps widen with the headway. Those under a minute arise only when demand was left unscaled.
ROUND_HEADWAYS_S = (
    *(1, 2, 3, 4, 5, 6, 10, 12, 15, 20, 30, 45),
    *range(60, 180, 15),
    *range(180, 600, 30),
    *range(600, 1800, 60),
    *range(1800, 3600, 300),
    *range(3600, 7200, 900),
    *range(7200, 86_401, 3600),
)


@dataclass(frozen=True)
class Schedule:
    headway_hr: Floats
    buses: Ints


def allowed_headways_hr(scenario: Scenario) -> Floats:
    limits, menu = scenario.limits, scenario.timetable.headways_min
    shortest_s, longest_s = 60 * (limits.min_headway_min or 0), 60 * limits.max_headway_min
    # The limits themselves count as round, in the whole seconds that a feed can state.
    ends_s = (math.ceil(shortest_s - 1e-6), math.floor(longest_s + 1e-6))
    offered_s = [60 * minutes for minutes in menu] if menu else [*ROUND_HEADWAYS_S, *ends_s]
    allowed_s = {s for s in offered_s if s and shortest_s - 1e-6 <= s <= longest_s + 1e-6}
    return np.array(sorted(allowed_s or {longest_s})) / 3600


def schedule(lines: list[Line], scenario: Scenario) -> Schedule:
    """Start from the design's headways; then make room for the riders, and meet the caps."""
    p, limits = scenario.parameters, scenario.limits
    headway_hr = allowed_headways_hr(scenario)
    length_km, cycle_hr, peak, boardings, stops, design_hr = np.array(
        [
            (
                line.length_km, line.cycle_hr, line.peak_per_hr,
                line.boardings.sum(), len(line.nodes), line.design_headway_hr,
            )
            for line in lines
        ]
    ).T[:, :, None]  # fmt: skip

    # Each of these tables is lines × headways.
    buses = np.ceil(cycle_hr / headway_hr - 1e-9)
    running = p.cost_per_vehicle_km * 2 * length_km / headway_hr + p.cost_per_vehicle_hr * buses
    money = running + 2 * (p.cost_per_line_km * length_km + p.cost_per_stop * stops)
    fits = peak * headway_hr <= p.vehicle_capacity
    fits[:, 0] = True  # With nothing that fits, the shortest headway is the least bad.

    # Weigh waiting so that, were buses divisible, the design's own headway would be the best.
    per_departure = p.cost_per_vehicle_km * 2 * length_km + p.cost_per_vehicle_hr * cycle_hr
    preference = running + per_departure / design_hr**2 * headway_hr
    choice = np.where(fits, preference, np.inf).argmin(axis=1)

    capped = [(buses, limits.max_fleet), (money, limits.max_cost_per_hr)]
    if shares := [table / limit for table, limit in capped if limit]:
        total_hr = money / p.value_of_time_per_hr + boardings * headway_hr / 2
        _meet_caps(choice, np.array(shares), total_hr, fits)
    return Schedule(headway_hr[choice], buses[np.arange(len(lines)), choice].astype(int))


def _meet_caps(choice: Ints, shares: Floats, total_hr: Floats, fits: Mask) -> None:
    """Lengthen headways where it hurts least until the caps hold; then spend what is left over.

    `shares[cap, line, headway]` is the part of a cap that a choice uses.
    """
    each = np.arange(len(choice))

    def change(table: Floats) -> Floats:
        return table - table[..., each, choice][..., None]

    def room() -> Floats:
        return 1 + 1e-12 - shares[:, each, choice].sum(axis=1)

    def take_best(score: Floats, allowed: Mask) -> bool:
        if allowed.any():
            line, headway = np.unravel_index(np.where(allowed, score, np.inf).argmin(), score.shape)
            choice[line] = headway
        return bool(allowed.any())

    tight = room() < 0
    while (over := room() < 0).any():
        tight |= over
        saved = -change(shares)[over].sum(axis=0)
        if not take_best(change(total_hr) / np.maximum(saved, 1e-15), fits & (saved > 0)):
            return
    while tight.any():
        used, gain = change(shares), -change(total_hr)
        affordable = (used <= room()[:, None, None]).all(axis=0)
        worth = gain / np.maximum(used[tight].sum(axis=0), 1e-15)
        if not take_best(-worth, fits & affordable & (gain > 1e-9)):
            return
