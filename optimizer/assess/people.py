"""Work out what a network does for the city's people, as part of a result."""

from itertools import pairwise

import numpy as np
from scipy.spatial import KDTree

from demand.area import Area
from demand.arrays import Floats, sum_by
from optimizer.problem.period import PeriodProblem
from optimizer.result.schema.people import Band, LostStop, PeopleFigures, Square
from transit.network import Network
from transit.people.cohorts import Sides
from transit.people.outcomes import Outcome, change_at_homes_min, loses_stop, outcome_of
from transit.people.population import Population
from transit.ridership import Ridership

BAND_EDGES_MIN = (-10, -5, -1, 1, 5, 10)
USUAL_FLAG_GAP_PERCENT = 5.0
SQUARES_A_SIDE = 40
NEIGHBOURHOOD_KM = 1.5
PLACES_NAMED = 8


def people_figures(
    period: PeriodProblem, network: Network, ridership: Ridership | None = None
) -> PeopleFigures:
    """Given the network's `ridership` by choice, they are set against today's."""
    population, rules = period.population(), period.scenario.riding_rules
    sides = Sides(outcome_of(network, population, rules))
    today = period.todays_network if ridership else None
    if today and ridership:
        before, after = period.todays_ridership.trip_times, ridership.trip_times
        assert before
        assert after
        change_min = change_at_homes_min(population, period.market, before, after)
        sides = Sides(sides.plan, outcome_of(today, population, rules), change_min)

    residents, area = population.counts[0], period.site.area
    losing = residents * (loses_stop(sides.today, sides.plan) if sides.today else 0)
    stated = period.scenario.city.flag_gap_percent
    threshold = USUAL_FLAG_GAP_PERCENT if stated is None else stated
    square_km = area.cell_km * max(1, round(max(area.shape) / SQUARES_A_SIDE))
    is_unknown = np.isnan(sides.change_min) if sides.change_min is not None else False
    return PeopleFigures(
        residents=sides.residents("Residents", residents),
        jobs=sides.workplaces(population.jobs) if len(population.jobs) else None,
        groups=sides.groups(population, threshold),
        flag_gap_percent=threshold,
        residents_outside=population.residents_outside,
        jobs_outside=population.jobs_outside,
        bands=[] if sides.change_min is None else _bands(sides.change_min, residents),
        unknown_change=float((residents * is_unknown).sum()),
        lost_stops=_lost_stops(population, losing, today) if today else [],
        counts_jobs=bool(period.city.people and period.city.people.counts_jobs),
        square_km=square_km,
        squares=_squares(population, sides, losing, area, square_km),
    )


def _bands(change_min: Floats, residents: Floats) -> list[Band]:
    is_known = ~np.isnan(change_min)
    band = np.searchsorted(BAND_EDGES_MIN, change_min[is_known])
    people = sum_by(band, residents[is_known], len(BAND_EDGES_MIN) + 1)
    edges = pairwise([None, *BAND_EDGES_MIN, None])
    return [
        Band(from_min=low, to_min=high, people=count)
        for (low, high), count in zip(edges, people.tolist(), strict=True)
    ]


def _lost_stops(population: Population, losing: Floats, today: Network) -> list[LostStop]:
    """The stop that is lost by most takes in its neighbourhood, and then the next."""
    if not losing.any():
        return []
    stop_km = population.to_km(today.stops.points)
    stop = KDTree(stop_km).query(population.home_km[losing > 0])[1]
    people = sum_by(stop, losing[losing > 0], len(stop_km))
    places = []
    while people.any():
        worst = int(people.argmax())
        is_near = np.linalg.norm(stop_km - stop_km[worst], axis=1) <= NEIGHBOURHOOD_KM
        places.append(LostStop(near=today.stops.names[worst], people=float(people[is_near].sum())))
        people[is_near] = 0
    return sorted(places, key=lambda place: -place.people)[:PLACES_NAMED]


def _squares(
    population: Population, sides: Sides, losing: Floats, area: Area, square_km: float
) -> list[Square]:
    x_km, y_km = area.from_map(*population.projection.to_lonlat(*population.home_km.T))
    residents = population.counts[0] * (area.cell_at(x_km, y_km) >= 0)
    places, square = np.unique((x_km // square_km) + 1j * (y_km // square_km), return_inverse=True)

    def summed(values: Floats) -> Floats:
        return sum_by(square, values, len(places))

    def means(values: Floats) -> Floats:
        is_known = ~np.isnan(values)
        with np.errstate(invalid="ignore"):
            return summed(residents * np.nan_to_num(values)) / summed(residents * is_known)

    def jobs_of(outcome: Outcome | None) -> list[list[float] | None]:
        if outcome is None or outcome.jobs is None:
            return [None] * len(places)
        return np.array([means(jobs) for jobs in outcome.jobs]).T.round().tolist()

    unknown = np.full(len(residents), np.nan)
    change_min = means(unknown if sides.change_min is None else sides.change_min).round(2)
    jobs, jobs_today = jobs_of(sides.plan), jobs_of(sides.today)
    people, lost = summed(residents), summed(losing)
    return [
        Square(
            row=int(places[number].imag),
            column=int(places[number].real),
            residents=round(people[number], 1),
            jobs=jobs[number],
            jobs_today=jobs_today[number],
            change_min=None if np.isnan(change_min[number]) else change_min[number],
            losing_stop=round(lost[number], 1),
        )
        for number in np.flatnonzero(people > 0)
    ]
