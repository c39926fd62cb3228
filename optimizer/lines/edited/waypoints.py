"""Where a run goes on the base map, and the best run by way of some points."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from operator import attrgetter

import numpy as np
import shapely
from scipy.spatial import KDTree
from scipy.spatial.distance import cdist

from demand.arrays import Floats
from optimizer.lines.edited.ways import Ways
from transit.roads.paths import Run

STEP_KM = 0.02
# A kilometre between a point and its stop counts for far more than driving one there and back.
MISSING_MIN_PER_KM = 25.0
# A stop that stands today is worth going a few metres for.
NEW_SITE_MIN = 0.8
LEAST_TRIED, RUNS_KEPT = 2, 4
HOPELESS_MIN, DEAR_MIN = 4.0, 1.0
# A line may drive past a point where stopping would take it round the block: so near, and past so
# many in a row. It is charged for that, and for the way from the point to its nearest stop.
PASSING_KM, MOST_PASSED = 0.12, 3
PASSING_MIN, PASSING_MIN_PER_KM = 1.2, 4.0
SAME_ROAD_KM, LATER_KM = 0.025, 0.15
# Less than this is the space between two carriageways, or a roundabout.
SMALLEST_LOOP_KM2 = 0.004
NO_WAY = "Buses cannot get there and back by these roads, or only far out of their way."


@dataclass(frozen=True, eq=False)
class Trail:
    """A run as points a few steps apart, each with how far along the run it is."""

    points_km: Floats
    along_km: Floats

    @classmethod
    def of(cls, run: Run, ways: Ways) -> "Trail":
        shape = ways.shape_of(run)
        corners_km = ways.base_map.to_km(shape.points if shape else ways.base_map.points(run.stops))
        drawn_km = np.append(0, np.linalg.norm(np.diff(corners_km, axis=0), axis=1).cumsum())
        marks_km = np.linspace(0, drawn_km[-1], int(drawn_km[-1] / STEP_KM) + 2)
        points_km = np.column_stack(
            [np.interp(marks_km, drawn_km, side_km) for side_km in corners_km.T]
        )
        calls_km = drawn_km[shape.at_call] if shape else drawn_km
        return cls(points_km, np.interp(marks_km, calls_km, run.along_km))

    def point_at(self, along_km: float) -> Floats:
        return np.array(
            [np.interp(along_km, self.along_km, side_km) for side_km in self.points_km.T]
        )

    def away_km(self, point_km: Floats) -> Floats:
        return np.linalg.norm(self.points_km - point_km, axis=1)

    def passes_km(self, point_km: Floats, within_km: float) -> list[float]:
        """How far along it is each time that it comes by a point."""
        away_km = self.away_km(point_km)
        near = np.flatnonzero(away_km <= within_km)
        visits = np.split(near, np.flatnonzero(np.diff(near) > 1) + 1) if len(near) else []
        return [float(self.along_km[visit[away_km[visit].argmin()]]) for visit in visits]

    def km_off(self, *others: "Trail") -> float:
        """The length that it runs on other roads than theirs."""
        away_km, _ = KDTree(np.concatenate([other.points_km for other in others])).query(
            self.points_km
        )
        return STEP_KM * int((away_km > 2 * SAME_ROAD_KM).sum())

    @property
    def retraced_km(self) -> float:
        """The length that it has driven before, either way: its spurs, mostly."""
        first, second = KDTree(self.points_km).query_pairs(SAME_ROAD_KM, output_type="ndarray").T
        again = second[self.along_km[second] - self.along_km[first] > LATER_KM]
        return STEP_KM * len(np.unique(again))

    @property
    def looped_km(self) -> float:
        """The length round the land that it encloses by crossing itself."""
        # On a grid of metres, since exact cuts can fail where a road is driven twice.
        pieces = shapely.get_parts(
            shapely.union_all([shapely.LineString(self.points_km)], grid_size=1e-3)
        )
        rings = shapely.get_parts(shapely.polygonize(pieces))
        return float(shapely.length(rings[shapely.area(rings) > SMALLEST_LOOP_KM2]).sum())


@dataclass(frozen=True)
class Option:
    """A run so far, its charge for missing its points, and the points that it has yet to pass."""

    run: Run
    missed_min: float = 0
    to_pass_km: tuple[Floats, ...] = ()

    @property
    def cost_min(self) -> float:
        return self.missed_min + sum(self.run.hop_min)


def by_way_of(
    ways: Ways,
    points_km: Sequence[Floats],
    head: Run | None = None,
    tail: Run | None = None,
    *,
    may_skip: bool = False,
) -> Run | None:
    """From the end of `head` to the start of `tail`, with a stop near each point.

    Which side of the road suits a point depends on where the line goes next, so the best few runs
    are kept from one point to the next. `may_skip` leaves out a point that cannot be reached.
    """
    options = [Option(head)] if head else None
    for number, point_km in enumerate(points_km):
        reached = _reached(ways, options, point_km)
        if reached or not may_skip:
            may_pass = ways.may_pass_points and 0 < number < len(points_km) - 1
            options = reached + (_passing(options, point_km) if options and may_pass else [])
    options = [option for option in options or () if not option.to_pass_km]
    if not options:
        return None
    best = _best(ways, options, tail) if tail else options[0]
    return best.run if best and best.run.last else None


def _passing(options: list[Option], point_km: Floats) -> list[Option]:
    """For each count of points that they have yet to pass, the best option with this one too."""
    best = {len(option.to_pass_km): option for option in reversed(options)}
    return [
        replace(option, to_pass_km=(*option.to_pass_km, point_km))
        for count, option in best.items()
        if count < MOST_PASSED
    ]


def _reached(ways: Ways, options: list[Option] | None, point_km: Floats) -> list[Option]:
    """The options, led on to stops near a point. With None, the line starts there."""
    stops = ways.stops_near(point_km)
    away_km = np.linalg.norm(ways.base_map.to_km(ways.base_map.points(stops)) - point_km, axis=1)
    missed_min = MISSING_MIN_PER_KM * away_km
    missed_min += [NEW_SITE_MIN * ways.base_map.is_new_site(stop) for stop in stops]
    reached: list[Option] = []
    for stop_min, stop in sorted(zip(missed_min.tolist(), stops, strict=True)):
        # Each search costs time, and a stop so much worse is hardly ever the one.
        if len(reached) >= LEAST_TRIED and stop_min > missed_min.min() + HOPELESS_MIN:
            break
        best = Option(Run((stop,))) if options is None else _best(ways, options, Run((stop,)))
        if best:
            reached.append(Option(best.run, best.missed_min + stop_min))
    reached.sort(key=attrgetter("cost_min"))
    hopeful = [found for found in reached if found.cost_min <= reached[0].cost_min + DEAR_MIN]
    return reached[:LEAST_TRIED] + hopeful[LEAST_TRIED:RUNS_KEPT]


def _best(ways: Ways, options: list[Option], onward: Run) -> Option | None:
    best = None
    for option in options:
        run = ways.link(option.run, onward)
        if run is None or (best and Option(run, option.missed_min).cost_min >= best.cost_min):
            continue
        passing_min = _passing_min(ways, run.part(option.run.last, run.last), option.to_pass_km)
        found = Option(run, option.missed_min + passing_min)
        if found.cost_min < (best.cost_min if best else np.inf):
            best = found
    return best


def _passing_min(ways: Ways, link: Run, points_km: tuple[Floats, ...]) -> float:
    """Infinite unless the link comes by each point."""
    if not points_km:
        return 0.0
    stops_km = ways.base_map.to_km(ways.base_map.points(link.stops))
    road_km = Trail.of(link, ways).points_km if link.last else stops_km
    if cdist(points_km, road_km).min(axis=1).max() > PASSING_KM:
        return np.inf
    return float((PASSING_MIN + PASSING_MIN_PER_KM * cdist(points_km, stops_km).min(axis=1)).sum())
