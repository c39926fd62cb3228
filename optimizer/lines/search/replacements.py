"""Which of today's routes each line of a plan stands in for, by where they run."""

from dataclasses import dataclass

import numpy as np
from scipy.spatial import KDTree

from demand.arrays import Floats
from optimizer.lines.search.context import SearchContext
from optimizer.lines.search.lines import SearchLine
from transit.trails import near_any

STEP_KM, SAME_STREET_KM = 0.1, 0.2
# A route that is gone lives on in the line that runs most of it, if that is at least this share.
LIVES_ON_SHARE = 0.35
PART_OF_ITS_WAY = 0.15


@dataclass(frozen=True, eq=False)
class Replacement:
    """One change: a line, and the routes of today's that it replaces, the most alike first.

    There is no line where a route is dropped, and no route where the line is wholly new. The
    shares are by route: how much of it the line runs, and how much of the line that is.
    A dropped route has a `nearest` line, if any of the plan's runs part of its way.
    """

    line: SearchLine | None
    routes: list[SearchLine]
    kept_shares: Floats
    line_shares: Floats
    nearest: SearchLine | None = None


def trail_km(context: SearchContext, line: SearchLine) -> Floats:
    """Points at even steps along its hops, so that shares of them are shares of its length."""
    trails = []
    for pattern in line.alignment.route.patterns:
        along_km = np.append(0, pattern.hop_km.cumsum())
        marks_km = np.arange(0, along_km[-1] + STEP_KM / 2, STEP_KM)
        sides = context.point_km[pattern.stops].T
        trails.append(np.column_stack([np.interp(marks_km, along_km, side) for side in sides]))
    return np.concatenate(trails)


def shares_along(trails: list[Floats], others: list[Floats]) -> Floats:
    """`[trail, other]`: how much of the trail runs along the other."""
    shares = np.zeros((len(trails), len(others)))
    if not trails:
        return shares
    points, sizes = KDTree(np.concatenate(trails)), [len(trail) for trail in trails]
    owner = np.repeat(np.arange(len(trails)), sizes)
    for number, other in enumerate(others):
        is_near = near_any(points, other, SAME_STREET_KM)
        shares[:, number] = np.bincount(owner[is_near], minlength=len(trails)) / sizes
    return shares


def replacements_of(
    context: SearchContext, lines: list[SearchLine], *, as_recorded: bool = False
) -> list[Replacement]:
    """Every difference from today's routes. `as_recorded` goes by each line's `replaces`."""
    running = {line.alignment.today for line in lines}
    gone = [line for route, line in context.todays_lines.items() if route not in running]
    new = [line for line in lines if not line.alignment.today]
    gone_km, new_km = ([trail_km(context, line) for line in part] for part in (gone, new))
    kept, made_of = shares_along(gone_km, new_km), shares_along(new_km, gone_km).T

    successor = np.full(len(gone), -1)
    if as_recorded:
        recorded = {route: number for number, line in enumerate(new) for route in line.replaces}
        successor[:] = [recorded.get(line.alignment.today, -1) for line in gone]
    elif new and gone:
        likeness = np.where(kept >= LIVES_ON_SHARE, kept + 0.5 * made_of, 0)
        successor = np.where(likeness.any(axis=1), likeness.argmax(axis=1), -1)

    replacements = []
    for number, line in enumerate(new):
        replaced = np.flatnonzero(successor == number)
        replaced = replaced[np.argsort(-(kept * made_of**2)[replaced, number], kind="stable")]
        replacements.append(
            Replacement(
                line, [gone[n] for n in replaced], kept[replaced, number], made_of[replaced, number]
            )
        )
    no_shares = np.zeros(1)
    for number in np.flatnonzero(successor < 0).tolist():
        is_near = kept[number].max(initial=0) >= PART_OF_ITS_WAY
        nearest = new[kept[number].argmax()] if is_near else None
        replacements.append(Replacement(None, [gone[number]], no_shares, no_shares, nearest))
    return replacements
