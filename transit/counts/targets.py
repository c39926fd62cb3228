"""Some hours' counts, laid on the calls of the network that ran then."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
from scipy.spatial import KDTree

from demand.arrays import Floats, Ints, Mask, Matrix, matrix, sum_by
from demand.counts.model import NOT_GIVEN, Boardings, Rows
from transit.counts.matching import RouteName, matched_routes, matched_stops, route_name
from transit.gtfs.feed import Feed
from transit.network import Network

# A model cannot tell which of two neighbouring stops a rider walks to, so both sides are smoothed.
SMOOTHING_KM = 0.3
# A stop with no count is taken to differ from the seed as the counted ones this near it do.
DISTRICT_KM = 1.0
# Across the street, a stop's riders go the other way, and say little of this one's.
OPPOSITE_WEIGHT = 0.1


@dataclass(frozen=True, eq=False)
class Calls:
    """A network's calls in order. `route` numbers `groups`: the routes as they were counted."""

    stop: Ints
    route: Ints
    groups: list[frozenset[RouteName]]
    stop_km: Floats
    heading: Floats

    @cached_property
    def nearness(self) -> Matrix:
        """`[stop, stop]` is 1 for the stop itself, and less with distance and another heading."""
        tree = KDTree(self.stop_km)
        near = tree.sparse_distance_matrix(tree, 2 * SMOOTHING_KM, output_type="ndarray")
        alike = (1 + (self.heading[near["i"]] * self.heading[near["j"]]).sum(axis=1)) / 2
        weights = np.exp(-2 * (near["v"] / SMOOTHING_KM) ** 2) * np.maximum(alike, OPPOSITE_WEIGHT)
        return matrix(weights, near["i"], near["j"], (tree.n, tree.n))

    @cached_property
    def district(self) -> Matrix:
        """The same over a wider area, whichever way the buses go."""
        tree = KDTree(self.stop_km)
        near = tree.sparse_distance_matrix(tree, 1.5 * DISTRICT_KM, output_type="ndarray")
        weights = np.exp(-2 * (near["v"] / DISTRICT_KM) ** 2)
        return matrix(weights, near["i"], near["j"], (tree.n, tree.n))


@dataclass(frozen=True, eq=False)
class Targets:
    """Counts by row, with the network's own `stop` and the `route` as in `calls`, or NOT_GIVEN.

    A stop or a route with no row was not counted, which is not to say that nobody boards there.
    """

    calls: Calls
    stop: Ints
    route: Ints
    ons: Floats
    offs: Floats
    is_complete: bool = False

    def without(self, stops: Mask | None = None, routes: Mask | None = None) -> "Targets":
        """As if these had not been counted."""
        kept = np.ones(len(self.ons), bool)
        if stops is not None:
            kept &= ~np.append(stops, False)[self.stop]
        if routes is not None:
            kept &= ~np.append(routes, False)[self.route]
        rows = {name: getattr(self, name)[kept] for name in ("stop", "route", "ons", "offs")}
        return replace(self, **rows)

    def completed(self, ons: Floats, offs: Floats) -> "Targets":
        """With a guess for each call that was not counted, from these modelled riders by call.

        A fit would otherwise be free to send any number of riders there.
        """
        calls, lacking = self.calls, ~self.is_counted
        guesses = {"stop": calls.stop, "route": calls.route, "ons": ons, "offs": offs}
        if self.is_by_stop:
            guesses["ons"] = ons * self._district_ratio(self.ons, ons)
        else:
            guesses["stop"] = np.full(len(ons), NOT_GIVEN)
            lacking &= calls.route != NOT_GIVEN
        if self.has_offs:
            guesses["offs"] = offs * self._district_ratio(self.offs, offs)
        rows: dict[str, Any] = {
            name: np.append(getattr(self, name), new[lacking]) for name, new in guesses.items()
        }
        return replace(self, **rows, is_complete=self.is_by_stop)

    def _district_ratio(self, counts: Floats, by_call: Floats) -> Floats:
        """By call: of the counted to the modelled riders around it."""
        counted, modelled = (self.calls.district @ side for side in self.at_stops(counts, by_call))
        steadying = counted.mean() / 10
        return ((counted + steadying) / (modelled + steadying))[self.calls.stop]

    @cached_property
    def is_counted(self) -> Mask:
        """By call: whether its boardings are in the counts."""
        calls = self.calls
        is_counted = np.ones(len(calls.stop), bool)
        if self.is_complete:
            return is_counted
        if self.ons[self.route != NOT_GIVEN].sum() > self.ons.sum() / 2:
            is_counted &= np.isin(calls.route, self.route[self.route != NOT_GIVEN])
        if self.is_by_stop:
            has_no_stops = ~np.isin(calls.route, self.route[self.stop != NOT_GIVEN])
            is_counted &= np.isin(calls.stop, self.stop) | (
                has_no_stops & (calls.route != NOT_GIVEN)
            )
        return is_counted

    @cached_property
    def is_by_stop(self) -> bool:
        return bool((self.stop != NOT_GIVEN).any())

    @cached_property
    def has_offs(self) -> bool:
        return self.is_by_stop and bool((self.offs > 0).any()) and not np.isnan(self.offs).any()

    def at_stops(self, counts: Floats, by_call: Floats) -> tuple[Floats, Floats]:
        """The counted and the modelled, by stop, for what was counted at stops."""
        calls, has_stop, size = self.calls, self.stop != NOT_GIVEN, len(self.calls.stop_km)
        only_in_total = np.setdiff1d(self.route[~has_stop], self.route[has_stop])
        is_used = self.is_counted & ~np.isin(calls.route, only_in_total[only_in_total != NOT_GIVEN])
        counted = sum_by(self.stop[has_stop], counts[has_stop], size)
        return counted, sum_by(calls.stop, by_call * is_used, size)

    def on_routes(self, by_call: Floats) -> tuple[Floats, Floats]:
        """The counted and the modelled boardings, by route."""
        has_route, size = self.route != NOT_GIVEN, len(self.calls.groups)
        is_used = self.is_counted & (self.calls.route != NOT_GIVEN)
        counted = sum_by(self.route[has_route], self.ons[has_route], size)
        return counted, sum_by(self.calls.route[is_used], by_call[is_used], size)


def targets_of(counts: Boardings, rows: Rows, feeds: tuple[Feed, ...], network: Network) -> Targets:
    """A counted stop that this network lacks gives its riders to the nearest that it has."""
    matches = matched_stops(counts, feeds)
    feed_stops = matches.feed_stops
    stop_km = feed_stops.to_km(network.stops.points)
    running = {route_name(route) for route in network.routes}
    named = [g & running for g in matched_routes(counts, (r for f in feeds for r in f.routes))]
    groups = [group for group in dict.fromkeys(named) if group]
    route_of = np.array([*(groups.index(g) if g else NOT_GIVEN for g in named), NOT_GIVEN])

    # A station's count is shared among its platforms.
    counted_stop, points_km, shares = [], [], []
    for number, stops in enumerate(matches.stops):
        if stops or not np.isnan(matches.points[number, 0]):
            places = feed_stops.km[stops] if stops else feed_stops.to_km(matches.points[[number]])
            counted_stop += [number] * len(places)
            points_km += [*places]
            shares += [1 / len(places)] * len(places)
    away_km, nearest = KDTree(stop_km).query(np.reshape(points_km, (-1, 2)))
    is_near = away_km <= SMOOTHING_KM
    shape = len(counts.stops) + 1, len(stop_km)
    to_stops = matrix(
        np.array(shares)[is_near], np.array(counted_stop)[is_near], nearest[is_near], shape
    )

    placed = to_stops[rows.stop % shape[0]].tocoo()
    in_total = np.flatnonzero((rows.stop == NOT_GIVEN) & (route_of[rows.route] != NOT_GIVEN))
    row = np.concatenate([placed.row, in_total])
    share = np.concatenate([placed.data, np.ones(len(in_total))])
    stop = np.concatenate([placed.col, np.full(len(in_total), NOT_GIVEN)])
    calls = _calls(network, stop_km, groups)
    return Targets(
        calls, stop, route_of[rows.route[row]], share * rows.ons[row], share * rows.offs[row]
    )


def _calls(network: Network, stop_km: Floats, groups: list[frozenset[RouteName]]) -> Calls:
    group_of = {name: number for number, group in enumerate(groups) for name in group}
    stops, routes, heading = [], [], np.zeros_like(stop_km)
    for route in network.routes:
        for pattern in route.patterns:
            stops.append(pattern.stops)
            routes.append(np.full(len(pattern.stops), group_of.get(route_name(route), NOT_GIVEN)))
            ahead = np.gradient(stop_km[pattern.stops], axis=0)
            ahead /= np.maximum(np.linalg.norm(ahead, axis=1, keepdims=True), 1e-9)
            np.add.at(heading, pattern.stops, pattern.departures_per_hr * ahead)
    heading /= np.maximum(np.linalg.norm(heading, axis=1, keepdims=True), 1e-9)
    return Calls(np.concatenate(stops), np.concatenate(routes), groups, stop_km, heading)
