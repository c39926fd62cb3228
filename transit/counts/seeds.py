"""The places that fitted trips run between, and the trips that a fit starts from."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import sparse
from scipy.spatial import KDTree
from scipy.spatial.distance import cdist

from demand.arrays import Floats, Ints, Mask, matrix, sum_by
from demand.errors import InputError
from demand.flows import Flows, Spots
from demand.people import People
from demand.projection import Projection
from transit.market import Market, pooled
from transit.network import Network
from transit.streets.model import Streets
from transit.streets.spreading import along_streets

FLOWS, PEOPLE, SERVICE = "flows", "people", "service"
MOST_PLACES = 500
# The land is sampled this finely, unless that would take more than so many spots.
SPOT_KM, MOST_SPOTS = 0.15, 30_000
# Fewer ride from farther off: by a factor of e over this distance from the nearest stop.
CATCHMENT_KM = 0.6
# Trips thin out by a factor of e over this distance.
DECAY_KM = 6.0
# Counts can show riders where a seed has none, and a fit can only scale trips that exist.
SERVICE_SHARE = 0.25


@dataclass(frozen=True, eq=False)
class Seed:
    """`own` is the given trips, or those guessed from the service alone. Both add up to one.

    `start` has some of the latter in any case. Neighbouring places have neighbouring numbers.
    """

    kind: str
    spots: Spots
    projection: Projection
    own: Floats
    start: Floats

    @cached_property
    def _spot_km(self) -> Floats:
        return np.column_stack(self.projection.to_km(self.spots.x, self.spots.y))

    def market(self, draw: int) -> Market:
        """With one spot of each place as its origin, and another as its destination."""
        order, places = np.argsort(self.spots.place, kind="stable"), len(self.own)
        running = np.cumsum(self.spots.share[order])
        chances = np.arange(places) + np.random.default_rng(draw).uniform(
            1e-6, 1 - 1e-6, (2, places)
        )
        origin_km, destination_km = self._spot_km[order[np.searchsorted(running, chances)]]
        return Market(origin_km, destination_km, self.own.astype(np.float32), self.projection)


def seed_of(
    network: Network, reach_km: float, given: Flows | People | None, streets: Streets | None
) -> Seed:
    """Only the land within `reach_km` of the network's stops has places."""
    projection = Projection.around(*network.stops.points.T)
    stop_km = np.column_stack(projection.to_km(*network.stops.points.T))
    parts = [_around_stops(network, stop_km, projection, reach_km, streets)]
    if given is not None:
        parts.append(_within_reach(given, KDTree(stop_km), projection, reach_km, streets))

    points = np.concatenate([part.points for part in parts])
    shares = [SERVICE_SHARE, 1 - SERVICE_SHARE] if given else [1.0]
    weights = np.concatenate([share * p.weights for share, p in zip(shares, parts, strict=False)])
    points_km = np.column_stack(projection.to_km(*points.T))
    place = pooled(points_km, weights, MOST_PLACES, np.random.default_rng(0)).of_point
    count = int(place.max()) + 1
    by_place = sum_by(place, weights, count)
    spots = Spots(place, points[:, 0], points[:, 1], weights / by_place[place])
    centre_km = np.column_stack([sum_by(place, spots.share * km, count) for km in points_km.T])
    pull = np.exp(-cdist(centre_km, centre_km) / DECAY_KM)

    of_stops, of_given = np.split(place, [len(parts[0].weights)])
    service = sum_by(of_stops, parts[0].weights, count)
    guessed = _gravity(service, service, pull)
    if given is None:
        return Seed(SERVICE, spots, projection, guessed, guessed)
    own = _between_places(given, parts[1], of_given, pull)
    start = SERVICE_SHARE * guessed + (1 - SERVICE_SHARE) * own
    return Seed(FLOWS if isinstance(given, Flows) else PEOPLE, spots, projection, own, start)


@dataclass(frozen=True)
class _Weighted:
    """Some of the `spots`, as `is_used` says. Their weights add up to one."""

    spots: Spots
    is_used: Mask
    by_spot: Floats

    @property
    def points(self) -> Floats:
        return np.column_stack([self.spots.x, self.spots.y])[self.is_used]

    @property
    def weights(self) -> Floats:
        return self.by_spot[self.is_used] / self.by_spot[self.is_used].sum()


def _around_stops(
    network: Network,
    stop_km: Floats,
    projection: Projection,
    reach_km: float,
    streets: Streets | None,
) -> _Weighted:
    """Land weighs more near a stop, and where there is more service."""
    departures = np.zeros(len(stop_km))
    for pattern in network.patterns:
        np.add.at(departures, pattern.stops, pattern.departures_per_hr)
    land_km = _land_km(stop_km, reach_km)
    away_km, nearest = KDTree(stop_km).query(land_km)
    weights = np.exp(-away_km / CATCHMENT_KM) * np.sqrt(departures[nearest]) * (away_km < reach_km)
    is_used = weights > 0
    land_km, stop, weights = land_km[is_used], nearest[is_used], weights[is_used]
    by_stop = sum_by(stop, weights, len(stop_km))
    spots = Spots(stop, *projection.to_lonlat(*land_km.T), weights / by_stop[stop])
    if streets:
        at_stops = Flows(sparse.diags_array(by_stop, format="csr"), spots, mapped=True)
        spots = along_streets(at_stops, streets, network.stops.points).spots
    weights = by_stop[spots.place] * spots.share
    return _Weighted(spots, weights > 0, weights)


def _land_km(stop_km: Floats, reach_km: float) -> Floats:
    """The middles of small squares, all over the larger squares at and beside the stops."""
    beside = np.array([complex(east, north) for east in (-1, 0, 1) for north in (-1, 0, 1)])
    corners = np.unique(np.unique(stop_km // reach_km @ [1, 1j])[:, None] + beside)
    a_side = max(int(min(np.ceil(reach_km / SPOT_KM), np.sqrt(MOST_SPOTS / len(corners)))), 2)
    steps = (np.arange(a_side) + 0.5) / a_side
    middles = reach_km * (corners[:, None] + (steps[:, None] + 1j * steps).ravel()).ravel()
    return np.column_stack([middles.real, middles.imag])


def _within_reach(
    given: Flows | People,
    stops: KDTree,
    projection: Projection,
    reach_km: float,
    streets: Streets | None,
) -> _Weighted:
    if isinstance(given, Flows):
        if not given.mapped:
            raise InputError("Counts can be fitted only to demand that is on a map.")
        if streets:
            given = along_streets(
                given, streets, np.column_stack(projection.to_lonlat(*stops.data.T))
            )
        weights = given.origins + given.destinations
    else:
        by_place = sum(n / n.sum() for n in (given.residents, given.jobs) if n.any())
        weights = np.asarray(by_place)[given.spots.place] * given.spots.share
    away_km, _ = stops.query(np.column_stack(projection.to_km(given.spots.x, given.spots.y)))
    is_used = (away_km <= reach_km) & (weights > 0)
    if not is_used.any():
        raise _too_far()
    return _Weighted(given.spots, is_used, weights)


def _too_far() -> InputError:
    return InputError(
        "What the fit is to start from has no trips within a walk of the feed's stops. Is it this "
        "city's?"
    )


def _between_places(given: Flows | People, part: _Weighted, place: Ints, pull: Floats) -> Floats:
    zone, share = part.spots.place[part.is_used], part.spots.share[part.is_used]
    if isinstance(given, People):
        residents, jobs = (
            sum_by(place, counts[zone] * share, len(pull))
            for counts in (given.residents, given.jobs)
        )
        return _gravity(residents, jobs if jobs.any() else residents, pull)
    shares = matrix(share, zone, place, (given.trips.shape[0], len(pull)))
    trips = (shares.T.tocsr() @ given.trips @ shares).toarray()
    if not trips.any():
        raise _too_far()
    return trips / trips.sum()


def _gravity(origins: Floats, destinations: Floats, pull: Floats) -> Floats:
    attraction = pull * destinations
    trips = origins[:, None] * attraction / attraction.sum(axis=1, keepdims=True)
    if not trips.any():
        raise _too_far()
    return trips / trips.sum()
