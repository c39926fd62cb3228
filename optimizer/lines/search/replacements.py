"""Which of today's routes each line of a plan stands in for, by where they run."""

from dataclasses import dataclass

import numpy as np
from scipy.spatial import KDTree

from demand.arrays import Floats
from optimizer.lines.search.context import Workshop
from optimizer.lines.search.lines import Line

STEP_KM, SAME_STREET_KM = 0.1, 0.2
# A route that is gone lives on in the line that runs most of it, if that is at least this share.
LIVES_ON_SHARE = 0.35


@dataclass(frozen=True, eq=False)
class Kin:
    """One change: a line, and the routes of today's that it replaces, the nearest in kin first.

    There is no line where a route is dropped, and no route where the line is wholly new. The
    shares are by route: how much of it the line runs, and how much of the line that is.
    """

    line: Line | None
    routes: list[Line]
    kept_shares: Floats
    line_shares: Floats


def trail_km(workshop: Workshop, line: Line) -> Floats:
    """Points at even steps along its hops, so that shares of them are shares of its length."""
    trails = []
    for pattern in line.form.route.patterns:
        along_km = np.append(0, pattern.hop_km.cumsum())
        marks_km = np.arange(0, along_km[-1] + STEP_KM / 2, STEP_KM)
        sides = workshop.point_km[pattern.stops].T
        trails.append(np.column_stack([np.interp(marks_km, along_km, side) for side in sides]))
    return np.concatenate(trails)


def shares_along(trails: list[Floats], others: list[Floats]) -> Floats:
    """`[trail, other]`: how much of the trail runs along the other."""
    shares = np.zeros((len(trails), len(others)))
    if not trails:
        return shares
    points_km, sizes = np.concatenate(trails), [len(trail) for trail in trails]
    owner = np.repeat(np.arange(len(trails)), sizes)
    for number, other in enumerate(others):
        distance_km, _ = KDTree(other).query(points_km, distance_upper_bound=SAME_STREET_KM)
        shares[:, number] = np.bincount(owner, np.isfinite(distance_km)) / sizes
    return shares


def kin_of(workshop: Workshop, lines: list[Line], *, as_recorded: bool = False) -> list[Kin]:
    """Every difference from today's routes. `as_recorded` goes by each line's own `replaces`."""
    running = {line.form.today for line in lines}
    gone = [line for route, line in workshop.todays_lines.items() if route not in running]
    new = [line for line in lines if not line.form.today]
    gone_km, new_km = ([trail_km(workshop, line) for line in own] for own in (gone, new))
    kept, made_of = shares_along(gone_km, new_km), shares_along(new_km, gone_km).T

    heir = np.full(len(gone), -1)
    if as_recorded:
        recorded = {route: number for number, line in enumerate(new) for route in line.replaces}
        heir[:] = [recorded.get(line.form.today, -1) for line in gone]
    elif new and gone:
        likeness = np.where(kept >= LIVES_ON_SHARE, kept + 0.5 * made_of, 0)
        heir = np.where(likeness.any(axis=1), likeness.argmax(axis=1), -1)

    kin = []
    for number, line in enumerate(new):
        own = np.flatnonzero(heir == number)
        own = own[np.argsort(-(kept * made_of**2)[own, number], kind="stable")]
        kin.append(Kin(line, [gone[n] for n in own], kept[own, number], made_of[own, number]))
    no_shares = np.zeros(1)
    return kin + [Kin(None, [gone[n]], no_shares, no_shares) for n in np.flatnonzero(heir < 0)]
