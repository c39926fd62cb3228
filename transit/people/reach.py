"""Where one can get to from one point."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from demand.arrays import Floats, sum_by
from demand.projection import Projection
from transit.market import Market
from transit.network import Network
from transit.people.access import jobs_reached, quickest_engine, quickest_min, walk_km
from transit.people.population import Population
from transit.riding.rules import RidingRules
from transit.streets.model import Streets

MOST_SQUARES = 1600
SMALLEST_SQUARE_KM = 0.2


@dataclass(frozen=True, eq=False)
class Squares:
    """The land within a walk of any stop. `jobs` is by square, if jobs are known."""

    market: Market
    side_km: float
    jobs: Floats | None

    def minutes_from(self, lon: float, lat: float, network: Network, rules: RidingRules) -> Floats:
        """Real minutes to the middle of each square. Infinite where the trip is given up."""
        market = replace(self.market, origin_km=self.market.to_km(np.array([[lon, lat]])))
        engine = quickest_engine(network.stops, market, rules)
        minutes = quickest_min(engine, network.patterns)[0]
        return np.where(minutes < engine.rules.give_up_min, minutes, np.inf)

    @cached_property
    def corners(self) -> list[list[list[float]]]:
        """Of each square, as longitude and latitude."""
        offset_km = self.side_km / 2 * np.array([[-1, -1], [1, -1], [1, 1], [-1, 1]])
        corner_km = (self.market.destination_km[:, None] + offset_km).reshape(-1, 2)
        return self.market.to_map(corner_km).reshape(-1, 4, 2).round(5).tolist()

    def area_within_km2(self, minutes: Floats) -> list[float]:
        return jobs_reached(minutes, np.full(len(minutes), self.side_km**2)).tolist()

    def jobs_within(self, minutes: Floats) -> list[float] | None:
        return None if self.jobs is None else jobs_reached(minutes, self.jobs).tolist()


def squares_around(
    networks: list[Network],
    rules: RidingRules,
    population: Population | None = None,
    walked_streets: Streets | None = None,
) -> Squares:
    stops = np.concatenate([network.stops.points for network in networks])
    projection = Projection.around(*stops.T)
    stop_km = np.column_stack(projection.to_km(*stops.T))
    low_km, high_km = stop_km.min(axis=0) - rules.reach_km, stop_km.max(axis=0) + rules.reach_km

    side_km = max(SMALLEST_SQUARE_KM, np.sqrt(np.prod(high_km - low_km) / (10 * MOST_SQUARES)))
    while True:
        columns, rows = np.ceil((high_km - low_km) / side_km).astype(int)
        row, column = np.divmod(np.arange(rows * columns), columns)
        middle_km = low_km + side_km * (np.column_stack([column, row]) + 0.5)
        is_kept = walk_km(middle_km, stop_km, rules) <= max(rules.max_walk_km, side_km)
        if is_kept.sum() <= MOST_SQUARES:
            break
        side_km *= 1.1

    jobs = None
    if population and len(population.jobs):
        work = population.projection.to_lonlat(*population.work_km.T)
        column, row = ((np.column_stack(projection.to_km(*work)) - low_km) // side_km).T
        is_on = (column >= 0) & (column < columns) & (row >= 0) & (row < rows)
        square = (row * columns + column)[is_on].astype(int)
        jobs = sum_by(square, population.jobs[is_on], rows * columns)[is_kept]
    one_each = np.ones((1, is_kept.sum()), np.float32)
    market = Market(middle_km[:1], middle_km[is_kept], one_each, projection)
    return Squares(replace(market, walked_streets=walked_streets), float(side_km), jobs)
