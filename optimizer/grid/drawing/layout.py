"""Turn densities into actual lines, with a stop wherever two of them cross."""

import math
from dataclasses import dataclass

import numpy as np

from demand.arrays import Floats, Ints, Mask
from optimizer.grid.cost import Design
from optimizer.grid.paths import Lattice
from optimizer.grid.profiles import Profiles
from optimizer.scenario.sections import Limits


@dataclass(frozen=True)
class Axis:
    """The lines of one axis, in order. `gaps_km` leaves out strips that have no lines at all."""

    position_km: Floats
    strip: Ints
    headway_hr: Floats
    gaps_km: Floats


@dataclass(frozen=True, eq=False)
class Layout:
    axes: tuple[Axis, Axis]
    lattice: Lattice

    @property
    def spacings_km(self) -> dict[str, float]:
        """The closest and the widest, by the names of their limits."""
        gaps_km = np.concatenate([axis.gaps_km for axis in self.axes])
        if not len(gaps_km):
            return {}
        return {"min_spacing_km": float(gaps_km.min()), "max_spacing_km": float(gaps_km.max())}


def draw(design: Design, profiles: Profiles, limits: Limits, phase: float = 0.5) -> Layout:
    """A `phase` other than a half slides all the lines sideways by part of a spacing."""
    by_axis = (profiles.by_axis(v) for v in (design.density_per_km, design.headway_hr))
    needs_stops = [boardings.any() for boardings in profiles.by_axis(profiles.boardings)][::-1]
    rows, columns = (
        # A line that is ridden needs two stops, and so two lines to cross.
        _place(density, headway_hr, profiles.width_km, 2 if needed else 1, limits, phase)
        for density, headway_hr, needed in zip(*by_axis, needs_stops, strict=True)
    )
    crossings = np.ones((len(rows.strip), len(columns.strip)), bool)
    if profiles.crossings is not None:
        crossings = profiles.crossings[np.ix_(rows.strip, columns.strip)]
        crossings = served_crossings(crossings)
    return Layout((rows, columns), Lattice(crossings, rows.position_km, columns.position_km))


def served_crossings(crossings: Mask) -> Mask:
    """A line with one stop does not run, and a stop where nothing runs is no stop."""
    return crossings & ((crossings.sum(axis=1) > 1)[:, None] | (crossings.sum(axis=0) > 1))


def _place(
    density: Floats, headway_hr: Floats, width_km: float, fewest: int, limits: Limits, phase: float
) -> Axis:
    """Lines stand where the running sum of w·d reaches (i + ½)/k of its total."""
    strips = np.flatnonzero(density)
    span_km = len(strips) * width_km
    running = np.append(0, np.cumsum(width_km * density[strips]))
    closest, widest = limits.min_spacing_km or 0.0, limits.max_spacing_km or math.inf
    count = max(round(running[-1]), fewest, math.ceil(span_km / widest - 1e-9))
    if closest:
        count = min(count, max(math.ceil(span_km / closest), fewest))

    wanted = (np.arange(count) + phase) / count * running[-1]
    along_km = np.interp(wanted, running, np.arange(len(running)) * width_km)
    along_km = _respaced(along_km, span_km, closest, widest)
    index = np.minimum((along_km / width_km).astype(int), len(strips) - 1)
    position_km = along_km + (strips[index] - index) * width_km

    buses_per_hr = width_km * density / np.where(density > 0, headway_hr, 1)
    frequency = _nearest_buses_per_hr(position_km, buses_per_hr, width_km)
    return Axis(position_km, strips[index], 1 / frequency, np.diff(along_km))


def _nearest_buses_per_hr(line_km: Floats, by_strip: Floats, width_km: float) -> Floats:
    """A line takes over the buses of the land that is nearest to it."""
    edges_km = np.arange(len(by_strip) + 1) * width_km
    up_to_edge = np.append(0, np.cumsum(by_strip))
    midway_km = (line_km[1:] + line_km[:-1]) / 2
    borders_km = np.concatenate([[0], midway_km, edges_km[-1:]])
    return np.diff(np.interp(borders_km, edges_km, up_to_edge))


def _respaced(along_km: Floats, span_km: float, closest: float, widest: float) -> Floats:
    """Rounding the count stretches every gap a little, which can carry one past its limit."""
    gaps = np.diff(along_km, prepend=0, append=span_km)
    low, high = np.full(len(gaps), closest), np.full(len(gaps), widest)
    low[[0, -1]], high[[0, -1]] = 0, widest / 2
    if ((gaps >= low) & (gaps <= high)).all() or low.sum() > span_km:
        return along_km
    small, large = 1e-6, 1e6
    for _ in range(50):
        stretch = math.sqrt(small * large)
        too_long = np.clip(stretch * gaps, low, high).sum() > span_km
        small, large = (small, stretch) if too_long else (stretch, large)
    return np.cumsum(np.clip(small * gaps, low, high))[:-1]
