"""Moves that change which lines there are. Each gives None where it finds nothing to try."""

import numpy as np

from optimizer.lines.search.lines import Change
from optimizer.lines.search.state import Pick, SearchState

MEETING_KM, JOINING_KM = 0.25, 2.0
NEW_LINE_CHANCE = 0.15


def drop(state: SearchState) -> Change | None:
    """Most likely a line whose buses cost far more than its riders would miss them."""
    weakness = state.cost_hr / (state.ride.waiting_hr + 0.1 * state.cost_hr + 1e-12)
    if (number := state.one_of(weakness**2 * state.mine)) is None:
        return None
    return Change((state.lines[number].alignment.key,), ())


def add(state: SearchState) -> Change | None:
    """A direct line for a trip that is slow today."""
    needs = state.needs
    if (origin := state.one_of(needs.by_pair.sum(axis=1))) is None:
        return None
    destination = needs.origins + (state.one_of(needs.by_pair[origin]) or 0)
    return state.change([], [state.maker.between(*needs.point_km[[origin, destination]])])


def reach(state: SearchState) -> Change | None:
    """Go to where a limit asks for a stop: by a longer line, another way, or a new line."""
    if state.unserved is None or (target := state.one_of(state.unserved[1])) is None:
        return None
    target_km, maker, chance = state.unserved[0][target], state.maker, state.random.random()
    if chance < NEW_LINE_CHANCE:
        start_km = state.busy_point(target_km, 1.5, state.random.uniform(3, 10))
        return None if start_km is None else state.change([], [maker.between(start_km, target_km)])
    away_km = [
        np.hypot(*(state.context.points_km(line) - target_km).T).min() for line in state.lines
    ]
    if not (pick := state.pick(1 / (0.3 + np.array(away_km)) ** 3)):
        return None
    out = pick.path.out
    nearest = int(np.hypot(*(maker.points_km(out) - target_km).T).argmin())
    if nearest < out.last / 2:
        return None
    if chance < (1 + NEW_LINE_CHANCE) / 2:
        last = out.last if state.random.random() < 0.5 else nearest
        return state.change([pick], [maker.extended(maker.cut(pick.path, 0, last), target_km)])
    calls = int(state.random.integers(2, 9))
    first, last = max(nearest - calls, 0), min(nearest + calls, out.last)
    return state.change([pick], [maker.rerouted(pick.path, first, last, target_km)])


def borrow(state: SearchState) -> Change | None:
    """A route of today's or a line of the grid, that is not running."""
    if not state.spare:
        return None
    return Change((), (state.spare[state.random.integers(len(state.spare))],))


def split(state: SearchState) -> Change | None:
    """So that each part can have a frequency of its own."""
    if not (pick := state.pick()) or pick.path.out.last < 4:
        return None
    using, _ = state.riders_at(pick, pick.path.out)
    call = 1 + (state.one_of(using[1:-1] ** 2) or 0)
    cut, last = state.maker.cut, pick.path.out.last
    return state.change([pick], [cut(pick.path, 0, call), cut(pick.path, call, last)])


def join(state: SearchState) -> Change | None:
    """End to end, so that riders stay on board and a layover is saved."""
    if not (first := state.pick()):
        return None
    point_km = state.maker.point_km
    end_km = point_km[first.path.out.stops[-1]]
    gaps_km = np.full(len(state.lines), np.inf)
    for number, line in enumerate(state.lines):
        if (path := line.alignment.path) and number != first.number:
            ends_km = point_km[[path.out.stops[0], path.out.stops[-1]]]
            gaps_km[number] = np.hypot(*(ends_km - end_km).T).min()
    if not (second := state.pick((gaps_km < JOINING_KM) / (0.3 + gaps_km))):
        return None
    near_km, far_km = np.hypot(*(state.maker.points_km(second.path.out)[[0, -1]] - end_km).T)
    onward = second.path if near_km <= far_km else second.path.reversed()
    return state.change([first, second], [state.maker.linked(first.path, onward)])


def _meeting(state: SearchState) -> tuple[Pick, int, Pick, int] | None:
    """Two lines, and a call of each where they meet or part."""
    if not (first := state.pick()):
        return None
    call = int(state.random.integers(len(first.path.out.stops)))
    here_km = state.maker.point_km[first.path.out.stops[call]]
    others = state.passing(here_km, MEETING_KM if state.random.random() < 0.7 else 3 * MEETING_KM)
    others[first.number] = 0
    if not (second := state.pick(others)):
        return None
    away_km = np.hypot(*(state.maker.points_km(second.path.out) - here_km).T)
    return first, call, second, int(away_km.argmin())


def swap_tails(state: SearchState) -> Change | None:
    if not (meeting := _meeting(state)):
        return None
    (first, call, second, other_call), maker = meeting, state.maker
    heads = maker.cut(first.path, 0, call), maker.cut(second.path, 0, other_call)
    tails = (
        maker.cut(first.path, call, first.path.out.last),
        maker.cut(second.path, other_call, second.path.out.last),
    )
    one = maker.linked(heads[0], tails[1])
    return state.change([first, second], [one, one and maker.linked(heads[1], tails[0])])


def splice(state: SearchState) -> Change | None:
    """One line's head with another's tail: beside them, or in place of some or all of them."""
    if not (meeting := _meeting(state)):
        return None
    (first, call, second, other_call), maker = meeting, state.maker
    tail = maker.cut(second.path, other_call, second.path.out.last)
    spliced = maker.linked(maker.cut(first.path, 0, call), tail)
    chance = state.random.random()
    if chance < 0.2:
        return state.change([], [spliced])
    if chance < 0.45:
        return state.change([first, second], [spliced])
    if chance < 0.75:
        return state.change([first], [spliced])
    return state.change([first, second], [spliced, maker.cut(second.path, 0, other_call)])
