"""The trips that networks are compared on: those with both ends inside an outline."""

import heapq
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache

import numpy as np
import shapely
from numpy.typing import NDArray
from scipy.spatial import KDTree

from demand import outline
from demand.arrays import Floats, Ints, Mask, Matrix, matrix, sum_by
from demand.errors import InputError
from demand.flows import Flows
from demand.projection import Projection
from transit.streets.model import Streets

# Up to this many origins, and as many destinations, every trip rides from its own position.
MOST_POINTS = 1500
FEW_POINTS = 64


@dataclass(frozen=True, eq=False)
class Market:
    """`trips[origin, destination]` is per hour. Points are kilometres in `projection`.

    Neighbouring points have neighbouring numbers. Demand that is not on a map has no projection.
    With `walked_streets`, walks follow those and not straight lines.
    """

    origin_km: Floats
    destination_km: Floats
    trips: NDArray[np.float32]
    projection: Projection | None = None
    outside_trips: float = 0.0
    is_exact: bool = True
    walked_streets: Streets | None = None

    @cached_property
    def origin_trips(self) -> Floats:
        return self.trips.sum(axis=1, dtype=float)

    @cached_property
    def destination_trips(self) -> Floats:
        return self.trips.sum(axis=0, dtype=float)

    @cached_property
    def total(self) -> float:
        return float(self.origin_trips.sum())

    def scaled(self, factor: float) -> "Market":
        trips = self.trips * np.float32(factor)
        return replace(self, trips=trips, outside_trips=self.outside_trips * factor)

    def to_km(self, points: Floats) -> Floats:
        if self.projection is None or not len(points):
            return points
        return np.column_stack(self.projection.to_km(*points.T))

    def to_map(self, points_km: Floats) -> Floats:
        if self.projection is None:
            return points_km
        return np.column_stack(self.projection.to_lonlat(*points_km.T))


def market_of(
    flows: Flows,
    boundary: shapely.Geometry | None = None,
    most_points: int = MOST_POINTS,
    seed: int = 0,
    scatter_km: float = 0,
) -> Market:
    """Past `most_points`, near points are grouped, and one drawn from each stands for them all.

    `scatter_km` moves each by chance, up to that far and at most halfway to its nearest neighbour.
    """
    spots = flows.spots
    inside = np.ones(len(spots.x), bool)
    if boundary is not None:
        inside = outline.covers(boundary, spots.x, spots.y)
    share_inside = sum_by(spots.place, spots.share * inside, flows.trips.shape[0])
    leaving = (flows.trips @ share_inside)[spots.place] * spots.share * inside
    arriving = (flows.trips.T @ share_inside)[spots.place] * spots.share * inside
    if not leaving.any():
        raise InputError("No trip has both its ends inside the outline. Is it this city's?")

    projection, points_km = None, np.column_stack([spots.x, spots.y])
    if flows.mapped:
        projection = Projection.around(spots.x, spots.y, leaving + arriving)
        points_km = np.column_stack(projection.to_km(spots.x, spots.y))

    random = np.random.default_rng(seed)
    origins = _Groups.of(flows, points_km, leaving, most_points, random, scatter_km)
    destinations = _Groups.of(flows, points_km, arriving, most_points, random, scatter_km)
    trips = (origins.share.T.tocsr() @ flows.trips @ destinations.share).toarray()
    outside = max(flows.total - float(leaving.sum()), 0.0) if not inside.all() else 0.0
    return Market(
        origin_km=origins.point_km,
        destination_km=destinations.point_km,
        trips=trips.astype(np.float32),
        projection=projection,
        outside_trips=outside,
        is_exact=origins.is_exact and destinations.is_exact,
    )


@dataclass(frozen=True)
class _Groups:
    """`share[place, group]` is the part of a place's trips that a group's point stands for."""

    point_km: Floats
    share: Matrix
    is_exact: bool

    @classmethod
    def of(
        cls,
        flows: Flows,
        points_km: Floats,
        ends: Floats,
        most: int,
        random: np.random.Generator,
        scatter_km: float,
    ) -> "_Groups":
        used: Mask = ends > 0
        pools = pooled(points_km[used], ends[used], most, random)
        count = len(pools.point_km)

        shape = (flows.trips.shape[0], count)
        share = matrix(flows.spots.share[used], flows.spots.place[used], pools.of_point, shape)
        point_km = pools.point_km
        if scatter_km:
            step_km = _scatter_km(point_km, pools.distinct_km, scatter_km, random)
            if count <= FEW_POINTS:
                # Too few for chance to even out, so each goes four ways, and keeps its centre.
                turned_km = step_km[:, ::-1] * [1, -1]
                step_km = np.stack([step_km, turned_km, -step_km, -turned_km], 1).reshape(-1, 2)
                point_km = np.repeat(point_km, 4, axis=0)
                share = share[:, np.repeat(np.arange(count), 4)] / 4
            point_km = point_km + step_km
        return cls(point_km, share, count == len(pools.distinct_km) and not scatter_km)


@dataclass(frozen=True)
class Pools:
    """Each given point's pool, the point that stands for each pool, and all distinct points."""

    of_point: Ints
    point_km: Floats
    distinct_km: Floats


def pooled(points_km: Floats, weights: Floats, most: int, random: np.random.Generator) -> Pools:
    distinct, point = np.unique(points_km @ [1, 1j], return_inverse=True)
    distinct_km = np.column_stack([distinct.real, distinct.imag])
    weight = sum_by(point, weights, len(distinct))

    members = _split_up_once(distinct_km.tobytes(), weight.astype(float).tobytes(), most)
    pool = np.zeros(len(distinct), int)
    drawn = np.zeros(len(members), int)
    for number, (points, draw) in enumerate(zip(members, random.random(len(members)), strict=True)):
        pool[points] = number
        # A pool's centre would lie nearer to everything than its members do, on average.
        running = np.cumsum(weight[points])
        drawn[number] = points[np.searchsorted(running, draw * running[-1])]
    return Pools(pool[point], distinct_km[drawn], distinct_km)


# Each of a search's draws has the same pools, and finding them takes most of a draw's time.
@lru_cache(maxsize=8)
def _split_up_once(points_km: bytes, weight: bytes, most: int) -> list[Ints]:
    return split_up(np.frombuffer(points_km).reshape(-1, 2), np.frombuffer(weight), most)


def _scatter_km(
    point_km: Floats, all_km: Floats, most_km: float, random: np.random.Generator
) -> Floats:
    distance_km, _ = KDTree(all_km).query(point_km, k=2)
    reach_km = np.minimum(distance_km[:, 1] / 2, most_km) * np.sqrt(random.random(len(point_km)))
    angle = random.uniform(0, 2 * np.pi, len(point_km))
    return reach_km[:, None] * np.column_stack([np.cos(angle), np.sin(angle)])


def split_up(points_km: Floats, weight: Floats, most: int) -> list[Ints]:
    """At most so many groups of distinct points, with neighbouring groups in turn.

    The group that is halved next is the one whose single point would err most: heavy and wide.
    """

    def entry(path: str, members: Ints) -> tuple[float, str, Ints, int]:
        if len(members) == 1:
            return 0.0, path, members, 0
        own_km, own_weight = points_km[members], weight[members]
        offset_km = own_km - own_weight @ own_km / own_weight.sum()
        spread = own_weight @ offset_km**2
        error = max(float(own_weight.sum() * spread.sum()), np.finfo(float).tiny)
        return -error, path, members, int(spread.argmax())

    heap = [entry("", np.arange(len(points_km)))]
    while len(heap) < most and heap[0][0] < 0:
        _, path, members, axis = heapq.heappop(heap)
        position_km = points_km[members, axis]
        low = position_km <= np.average(position_km, weights=weight[members])
        if low.all() or not low.any():
            low = np.arange(len(members)) < len(members) // 2
        heapq.heappush(heap, entry(path + "0", members[low]))
        heapq.heappush(heap, entry(path + "1", members[~low]))
    return [members for _, _, members, _ in sorted(heap, key=lambda item: item[1])]
