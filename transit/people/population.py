"""The residents and jobs inside an outline, at points that can be ridden from and to."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import shapely
from scipy import sparse

from demand import outline
from demand.arrays import Floats, sum_by
from demand.errors import InputError
from demand.flows import Flows
from demand.people import People
from demand.projection import Projection
from transit.market import MOST_POINTS, Market, Pools, pooled
from transit.streets.model import Streets
from transit.streets.spreading import along_streets


class NobodyInsideError(InputError):
    """The people lie elsewhere. A plan can still be made, without figures for them."""


@dataclass(frozen=True, eq=False)
class Population:
    """`counts[0]` is the residents at each home, and each further row is one of the `groups`."""

    projection: Projection
    home_km: Floats
    counts: Floats
    groups: tuple[str, ...]
    work_km: Floats
    jobs: Floats
    residents_outside: float
    jobs_outside: float
    walked_streets: Streets | None = None

    def to_km(self, points: Floats) -> Floats:
        return np.column_stack(self.projection.to_km(*points.T))

    @cached_property
    def commutes(self) -> "Commutes":
        """Those that figures are reported for."""
        return self.pooled(MOST_POINTS, MOST_POINTS, seed=0)

    def pooled(self, most_homes: int, most_workplaces: int, seed: int) -> "Commutes":
        random = np.random.default_rng(seed)
        homes = pooled(self.home_km, self.counts.max(axis=0), most_homes, random)
        work = pooled(self.work_km, self.jobs, most_workplaces, random)
        every_pair = np.ones((len(homes.point_km), len(work.point_km)), np.float32)
        market = Market(homes.point_km, work.point_km, every_pair, self.projection)
        jobs = sum_by(work.of_point, self.jobs, len(work.point_km))
        return Commutes(replace(market, walked_streets=self.walked_streets), homes, jobs)


@dataclass(frozen=True, eq=False)
class Commutes:
    """One trip from each pool of homes to each pool of workplaces. `jobs` is by destination."""

    market: Market
    homes: Pools
    jobs: Floats


def population_of(people: People, boundary: shapely.Geometry | None) -> Population:
    spots = people.spots
    inside = np.ones(len(spots.x), bool)
    if boundary is not None:
        inside = outline.covers(boundary, spots.x, spots.y)
    counts = np.array([people.residents, *people.groups.values()])[:, spots.place] * spots.share
    jobs = people.jobs[spots.place] * spots.share
    is_home, is_work = inside & counts.any(axis=0), inside & (jobs > 0)
    if not counts[0, is_home].any():
        raise NobodyInsideError(
            "Nobody in the files of people lives inside the outline. Are they this city's?"
        )

    projection = Projection.around(spots.x[is_home], spots.y[is_home])
    points_km = np.column_stack(projection.to_km(spots.x, spots.y))
    is_present = counts[:, is_home].sum(axis=1) > 0
    return Population(
        projection=projection,
        home_km=points_km[is_home],
        counts=counts[is_present][:, is_home],
        groups=tuple(
            name
            for name, has_people in zip(people.groups, is_present[1:], strict=True)
            if has_people
        ),
        work_km=points_km[is_work],
        jobs=jobs[is_work],
        residents_outside=float(counts[0, ~inside].sum()),
        jobs_outside=float(jobs[~inside].sum()),
    )


def on_streets(people: People, streets: Streets, stops: Floats) -> People:
    """Each zone's people are spread along its streets, as its trips are."""
    everyone = np.max([people.residents + people.jobs, *people.groups.values()], axis=0)
    as_trips = Flows(sparse.csr_array(sparse.diags_array(everyone)), people.spots, mapped=True)
    return replace(people, spots=along_streets(as_trips, streets, stops).spots)
