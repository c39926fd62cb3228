"""Moves that change which lines there are. Each gives None where it finds nothing to try."""

import numpy as np

from optimizer.lines.search.lines import Change
from optimizer.lines.search.state import Pick, Scene

MEETING_KM, JOINING_KM = 0.25, 2.0


def drop(scene: Scene) -> Change | None:
    """Most likely a line whose buses cost far more than its riders would miss them."""
    weakness = scene.cost_hr / (scene.ride.waiting_hr + 0.1 * scene.cost_hr + 1e-12)
    if (number := scene.one_of(weakness**2 * scene.mine)) is None:
        return None
    return Change((scene.lines[number].form.key,), ())


def add(scene: Scene) -> Change | None:
    """A direct line for a trip that is slow today."""
    needs = scene.needs
    if (origin := scene.one_of(needs.by_pair.sum(axis=1))) is None:
        return None
    destination = needs.origins + (scene.one_of(needs.by_pair[origin]) or 0)
    return scene.change([], [scene.maker.between(*needs.point_km[[origin, destination]])])


def borrow(scene: Scene) -> Change | None:
    """A route of today's or a line of the grid, that is not running."""
    if not scene.spare:
        return None
    return Change((), (scene.spare[scene.random.integers(len(scene.spare))],))


def split(scene: Scene) -> Change | None:
    """So that each part can have a frequency of its own."""
    if not (pick := scene.pick()) or pick.track.out.last < 4:
        return None
    using, _ = scene.riders_at(pick, pick.track.out)
    call = 1 + (scene.one_of(using[1:-1] ** 2) or 0)
    cut, last = scene.maker.cut, pick.track.out.last
    return scene.change([pick], [cut(pick.track, 0, call), cut(pick.track, call, last)])


def join(scene: Scene) -> Change | None:
    """End to end, so that riders stay on board and a layover is saved."""
    if not (first := scene.pick()):
        return None
    point_km = scene.maker.point_km
    end_km = point_km[first.track.out.stops[-1]]
    gaps_km = np.full(len(scene.lines), np.inf)
    for number, line in enumerate(scene.lines):
        if (track := line.form.track) and number != first.number:
            ends_km = point_km[[track.out.stops[0], track.out.stops[-1]]]
            gaps_km[number] = np.hypot(*(ends_km - end_km).T).min()
    if not (second := scene.pick((gaps_km < JOINING_KM) / (0.3 + gaps_km))):
        return None
    near_km, far_km = np.hypot(*(scene.maker.points_km(second.track.out)[[0, -1]] - end_km).T)
    onward = second.track if near_km <= far_km else second.track.reversed()
    return scene.change([first, second], [scene.maker.linked(first.track, onward)])


def _meeting(scene: Scene) -> tuple[Pick, int, Pick, int] | None:
    """Two lines, and a call of each where they meet or part."""
    if not (first := scene.pick()):
        return None
    call = int(scene.random.integers(len(first.track.out.stops)))
    here_km = scene.maker.point_km[first.track.out.stops[call]]
    others = scene.passing(here_km, MEETING_KM if scene.random.random() < 0.7 else 3 * MEETING_KM)
    others[first.number] = 0
    if not (second := scene.pick(others)):
        return None
    away_km = np.hypot(*(scene.maker.points_km(second.track.out) - here_km).T)
    return first, call, second, int(away_km.argmin())


def swap_tails(scene: Scene) -> Change | None:
    if not (meeting := _meeting(scene)):
        return None
    (first, call, second, other_call), maker = meeting, scene.maker
    heads = maker.cut(first.track, 0, call), maker.cut(second.track, 0, other_call)
    tails = (
        maker.cut(first.track, call, first.track.out.last),
        maker.cut(second.track, other_call, second.track.out.last),
    )
    one = maker.linked(heads[0], tails[1])
    return scene.change([first, second], [one, one and maker.linked(heads[1], tails[0])])


def splice(scene: Scene) -> Change | None:
    """One line's head with another's tail: beside them, or in place of some or all of them."""
    if not (meeting := _meeting(scene)):
        return None
    (first, call, second, other_call), maker = meeting, scene.maker
    tail = maker.cut(second.track, other_call, second.track.out.last)
    spliced = maker.linked(maker.cut(first.track, 0, call), tail)
    chance = scene.random.random()
    if chance < 0.2:
        return scene.change([], [spliced])
    if chance < 0.45:
        return scene.change([first, second], [spliced])
    if chance < 0.75:
        return scene.change([first], [spliced])
    return scene.change([first, second], [spliced, maker.cut(second.track, 0, other_call)])
