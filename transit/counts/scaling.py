"""Scale each pair's trips by the counts along its own journey, until the two agree."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from demand.arrays import Floats
from demand.counts.model import NOT_GIVEN
from demand.errors import InputError
from transit.counts.seeds import SERVICE, Seed
from transit.counts.targets import Targets
from transit.network import Network
from transit.riding.journeys import Journeys
from transit.riding.rules import RidingRules

# Each round rides other spots of the places, so that no pair is fitted to one walk.
DRAWS, ROUNDS = 4, 16
MOST_PER_ROUND, MOST_IN_ALL = 3.0, 100.0
# Added to both sides of a ratio, as a share of the mean count, so that thin counts move little.
STEADYING_SHARE = 0.05
# Of a boarding's factor, where both its route and its stop were counted.
ROUTE_SHARE = 0.5
# Counts say nothing of who would ride a new line, so this share of the trips stays the seed's.
SEED_SHARE = 0.1


@dataclass(frozen=True)
class Modelled:
    """By call."""

    ons: Floats
    offs: Floats


class Scaler:
    """For one network. Over a whole day riders come back, which makes it `is_two_way`."""

    def __init__(
        self,
        seed: Seed,
        network: Network,
        rules: RidingRules,
        *,
        is_two_way: bool,
        after_round: Callable[[], None],
    ) -> None:
        self._journeys = [Journeys(network, seed.market(draw), rules) for draw in range(DRAWS)]
        self._is_two_way, self._after_round = is_two_way, after_round
        rides = np.mean([journeys.boardings > 0 for journeys in self._journeys], axis=0)
        self._seed_share = SEED_SHARE * (seed.kind != SERVICE)
        self.own = self._both_ways(seed.own)
        # Those who would walk all the way, or cannot get there, are in no count.
        self._start = self._both_ways(seed.start * rides)

    def _both_ways(self, values: Floats) -> Floats:
        return (values + values.T) / 2 if self._is_two_way else values

    def modelled(self, trips: Floats) -> Modelled:
        tallies = [journeys.loads(trips) for journeys in self._journeys]
        ons, offs = np.mean([(t.boardings, t.alightings) for t in tallies], axis=0)
        return Modelled(ons, offs)

    def riders(self, trips: Floats) -> float:
        return float(np.mean([trips[j.boardings > 0].sum() for j in self._journeys]))

    def to_total(self, trips: Floats, targets: Targets) -> Floats:
        """With as many boardings as were counted. Transfers are among those, but are no trips."""
        boardings = self.modelled(trips).ons[targets.is_counted].sum()
        if not boardings:
            raise InputError(
                "No trip would board where these riders were counted. Check that the counts and "
                "the feed are of one network."
            )
        return trips * targets.ons.sum() / boardings

    def fitted(self, counted: Targets) -> Floats:
        start = self.to_total(self._start, counted)
        before = self.modelled(start)
        targets = counted.completed(before.ons, before.offs)
        log_factor = np.zeros(start.shape, np.float32)
        for number in range(ROUNDS):
            journeys = self._journeys[number % DRAWS]
            tally = journeys.loads(start * np.exp(log_factor))
            on, off = _log_ratios(targets, Modelled(tally.boardings, tally.alightings))
            # The geometric mean over the pair's boardings and alightings.
            step = journeys.sums(on, off) / np.maximum(journeys.boardings, 1)
            step = self._both_ways(step / 2 if targets.has_offs else step)
            log_factor = np.clip(log_factor + step, -np.log(MOST_IN_ALL), np.log(MOST_IN_ALL))
            self._after_round()
        trips = start * np.exp(log_factor)
        trips = (1 - self._seed_share) * trips + self._seed_share * trips.sum() * self.own
        return self.to_total(trips, counted)


def _log_ratios(targets: Targets, modelled: Modelled) -> tuple[Floats, Floats]:
    """Of counted to modelled, by call: for boardings, and for alightings."""
    calls = targets.calls

    def at_stops(counts: Floats, by_call: Floats) -> Floats:
        counted, found = (calls.nearness @ side for side in targets.at_stops(counts, by_call))
        return _log_ratio(counted, found)[calls.stop]

    by_route = np.append(_log_ratio(*targets.on_routes(modelled.ons)), 0)[calls.route]
    if not targets.is_by_stop:
        return by_route, 0 * by_route
    share = ROUTE_SHARE * (calls.route != NOT_GIVEN)
    on = (1 - share) * at_stops(targets.ons, modelled.ons) + share * by_route
    if not targets.has_offs:
        return on, 0 * on
    # Counters miss some of each, so the alightings are brought to the boardings' total.
    offs = targets.offs * targets.ons.sum() / targets.offs.sum()
    return on, (1 - share) * at_stops(offs, modelled.offs) + share * by_route


def _log_ratio(counted: Floats, modelled: Floats) -> Floats:
    if not counted.any():
        return 0 * counted
    steadying = STEADYING_SHARE * counted[counted > 0].mean()
    ratio = (counted + steadying) / (modelled + steadying)
    return np.log(np.clip(ratio, 1 / MOST_PER_ROUND, MOST_PER_ROUND))
