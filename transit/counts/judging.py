"""How well a fit foretells the counts that it was not given."""

from collections.abc import Callable
from typing import Any

import numpy as np

from demand.arrays import Floats, Ints, Mask, sum_by
from demand.counts.model import NOT_GIVEN
from transit.counts.observed import shown_names
from transit.counts.quality import Compared, Errors
from transit.counts.scaling import Scaler
from transit.counts.targets import Targets
from transit.network import Network

FOLDS = 3
# Stops are held out by the square, or the next stop along would give each one's count away.
SQUARE_KM = 0.4
FEWEST_TO_HOLD_OUT = 2 * FOLDS


def errors_of(compared: list[Compared]) -> Errors | None:
    counted = np.array([part.counted for part in compared])
    if not counted.any():
        return None

    def error(name: str) -> Any:
        modelled = [getattr(part, name) for part in compared]
        return None if None in modelled else 100 * np.abs(modelled - counted).sum() / counted.sum()

    return Errors(
        fitted_percent=error("fitted"),
        held_out_percent=error("held_out"),
        seed_percent=error("seed"),
    )


class Judge:
    def __init__(self, scaler: Scaler, targets: Targets, fitted: Floats) -> None:
        self.scaler, self.targets = scaler, targets
        self._fitted = scaler.modelled(fitted).ons
        self._seed = scaler.modelled(scaler.to_total(scaler.own, targets)).ons

    def routes(self) -> list[Compared]:
        targets = self.targets
        counted, _ = targets.on_routes(self._fitted)
        is_used = np.isin(np.arange(len(counted)), targets.route)
        sides = self._sides(
            counted,
            is_used,
            lambda by_call: targets.on_routes(by_call)[1],
            lambda held: targets.without(routes=held),
        )
        names = shown_names(targets.calls.groups)
        return [Compared(name=names[route], **sides(route)) for route in _busiest(counted, is_used)]

    def squares(self, network: Network) -> list[Compared]:
        targets, stop_km = self.targets, self.targets.calls.stop_km
        _, square = np.unique(stop_km // SQUARE_KM @ [1, 1j], return_inverse=True)
        size, (by_stop, _) = square.max() + 1, targets.at_stops(targets.ons, self._fitted)
        counted = sum_by(square, by_stop, size)
        is_used = np.isin(np.arange(size), square[targets.stop[targets.stop != NOT_GIVEN]])
        sides = self._sides(
            counted,
            is_used,
            lambda by_call: sum_by(square, targets.at_stops(targets.ons, by_call)[1], size),
            lambda held: targets.without(stops=held[square]),
        )
        busiest_stop = np.zeros(size, int)
        busiest_stop[square[np.argsort(by_stop)]] = np.argsort(by_stop)
        found = []
        for number in _busiest(counted, is_used):
            stop = busiest_stop[number]
            lon, lat = network.stops.points[stop].round(5)
            found.append(
                Compared(name=network.stops.names[stop], lon=lon, lat=lat, **sides(number))
            )
        return found

    def _sides(
        self,
        counted: Floats,
        is_used: Mask,
        summed: Callable[[Floats], Floats],
        without: Callable[[Mask], Targets],
    ) -> Callable[[int], dict[str, Any]]:
        """Each fold takes every third by size, so that all three have busy and quiet ones."""
        ranked, held_out = _busiest(counted, is_used), None
        if np.count_nonzero(counted) >= FEWEST_TO_HOLD_OUT:
            held_out = np.zeros(len(counted))
            for fold in range(FOLDS):
                is_held = np.isin(np.arange(len(counted)), ranked[fold::FOLDS])
                trips = self.scaler.fitted(without(is_held))
                held_out[is_held] = summed(self.scaler.modelled(trips).ons)[is_held]
        fitted, seed = summed(self._fitted), summed(self._seed)
        sides = {"counted": counted, "fitted": fitted, "held_out": held_out, "seed": seed}
        return lambda n: {k: None if v is None else round(v[n], 2) for k, v in sides.items()}


def _busiest(counted: Floats, is_used: Mask) -> Ints:
    order = np.argsort(-counted, kind="stable")
    return order[is_used[order]]
