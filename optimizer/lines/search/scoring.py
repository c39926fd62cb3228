"""One figure for a network, in hours, by which any two can be compared after a single ride.

Each cap has a price, so a change that frees buses is credited with what they would do elsewhere.
Each line is counted at the frequency that would suit its riders at those prices.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from demand.arrays import Floats, Ints
from optimizer.headways import program
from optimizer.headways.program import Program
from optimizer.lines.search.context import Workshop
from optimizer.lines.search.lines import Line
from optimizer.problem.objective import Aim
from transit.riding.sample import Glance, Sample
from transit.running import total_usage

# One ride says little about frequencies far from its own.
TRUSTED_FACTOR = 1.6
# With no bound in the way, the caps cost as much as riders wait. They never cost over this times.
DEAREST = 2.5
# Room is left under the limits, since the figures are reported on other points.
STRANDING_ROOM, LOAD_ROOM = 0.65, 0.95
ACCESS_ROOM = 0.02
HR_PER_STRANDED_TRIP = 4.0
# A fixed route gets no more buses, so crowding on it must be kept away by other lines.
CROWDING_COST = 20
# To have one line fewer is worth this share of all the buses, up to this many.
LINE_SHARE, MOST_LINE_BUSES = 0.002, 0.2
# On average, rounding a line up to whole buses adds this many to the fleet.
ROUNDING_BUSES = 0.35


@dataclass(frozen=True, eq=False)
class Ride:
    """Some lines on one sample. Arrays are by line.

    `crowding_buses` is how many buses the fixed routes lack, to be no fuller than they may be.
    `shortfall` is by what share the limits about people are missed.
    """

    lines: list[Line]
    glance: Glance
    stranded_share: float
    crowding_buses: float
    shortfall: float

    @cached_property
    def per_hr(self) -> Floats:
        return np.array([line.per_hr for line in self.lines])

    @cached_property
    def first_pattern(self) -> Ints:
        return np.cumsum([0, *(len(line.patterns) for line in self.lines)])

    @cached_property
    def waiting_hr(self) -> Floats:
        """The part of riders' time that falls as frequency rises."""
        gain_min = self.glance.gain_min[: self.first_pattern[-1]]
        return np.maximum(np.add.reduceat(gain_min, self.first_pattern[:-1]) / 60, 0)

    @cached_property
    def needed_per_hr(self) -> Floats:
        room = np.concatenate([line.form.riders_per_departure for line in self.lines])
        needed = self.glance.peak_loads[: len(room)] / (LOAD_ROOM * room)
        return np.maximum.reduceat(needed, self.first_pattern[:-1])

    def calls_of(self, number: int) -> slice:
        first_call = self.glance.graph.first_call
        return slice(*first_call[self.first_pattern[number : number + 2]])


class Rider:
    """Rides lines on one sample, and keeps count of the work."""

    def __init__(self, workshop: Workshop, sample: Sample) -> None:
        self.workshop, self.sample, self.work = workshop, sample, 0.0
        self.served_today = np.zeros_like(sample.batches.trips)
        fixed = [(route, own) for route in workshop.fixed for own in route.patterns]
        self._fixed_per_hr = np.array([own.departures_per_hr for _, own in fixed])
        self._fixed_buses = self._fixed_per_hr * [r.is_bus * own.run_min / 60 for r, own in fixed]
        self._most_riders = np.full(len(fixed), workshop.operations.vehicle_capacity, float)
        if today := workshop.case.today:
            glance = serving = sample.ride(today.network.patterns)
            if workshop.case.serving_today is not today.network:
                serving = sample.ride(workshop.case.serving_today.patterns)
            self.served_today = sample.batches.trips * (serving.trip_min < sample.rules.give_up_min)
            peaks = dict(zip(today.network.patterns, glance.peak_loads, strict=True))
            fullest = {
                route.id: max(peaks[own] / own.departures_per_hr for own in route.patterns)
                for route in today.network.routes
            }
            todays_riders = [fullest.get(route.id, 0) for route, _ in fixed]
            self._most_riders = np.maximum(self._most_riders, todays_riders)
        self._trips = float(sample.trips.sum(dtype=float))

    def ride(self, lines: list[Line]) -> Ride:
        patterns, promises = self.workshop.patterns_of(lines), self.workshop.promises
        glance = self.sample.ride(patterns)
        self.work += work_of(glance)
        shortfall = promises.shortfall(patterns, ACCESS_ROOM) if promises else 0.0
        is_unserved = glance.trip_min >= self.sample.rules.give_up_min
        stranded = float(self.served_today[is_unserved].sum(dtype=float))
        fixed_loads = glance.peak_loads[len(glance.peak_loads) - len(self._fixed_per_hr) :]
        over = fixed_loads / (self._fixed_per_hr * self._most_riders) - LOAD_ROOM
        crowding_buses = float(np.maximum(over, 0) @ self._fixed_buses)
        return Ride(lines, glance, stranded / self._trips, crowding_buses, shortfall)


def work_of(glance: Glance) -> float:
    """In about the seconds that it takes on an ordinary core, but the same on every machine."""
    graph = glance.graph
    per_batch = 10 * len(graph.stop) + len(graph.transfers.stop) + 0.15 * len(graph.access.stop)
    return 1e-3 + 2.2e-8 * per_batch * (len(glance.trip_min) + 0.7)


class Pricing:
    """The prices that suit one ride, at which others like it are scored."""

    def __init__(self, workshop: Workshop, aim: Aim, ride: Ride) -> None:
        self.workshop, self.aim = workshop, aim
        self.caps = aim.less(total_usage(workshop.fixed, workshop.operations)).caps
        self.most_stranded = workshop.case.scenario.limits.max_stranded_percent / 100
        self.trips = workshop.case.market.total

        problem = self._program(ride)
        dearest_hr = DEAREST * float(ride.waiting_hr.sum())
        room = np.maximum(problem.room, 1e-6)
        if problem.is_feasible:
            prices = program.solve(problem).prices
            self.prices = prices * min(1, dearest_hr / (prices @ room or 1))
        else:
            tightest = np.arange(len(room)) == (problem.uses @ problem.lowest / room).argmax()
            self.prices = tightest * dearest_hr / np.maximum(room, problem.uses @ problem.lowest)
        self.best_per_hr = problem.best_at(self.prices)
        self.fits_caps = problem.is_feasible

        buses = np.array([line.form.rates["buses_in_service"] for line in ride.lines])
        self.bus_hr = float(self.departure_hr(ride.lines) @ ride.per_hr / (buses @ ride.per_hr))
        self.line_buses = min(LINE_SHARE * float(buses @ ride.per_hr), MOST_LINE_BUSES)

    def _uses(self, lines: Sequence[Line]) -> Floats:
        uses = [[line.form.rates[name] for line in lines] for name in self.caps]
        return np.array(uses).reshape(len(self.caps), len(lines))

    def _room(self, lines: Sequence[Line]) -> Floats:
        """Less what the lines take whatever their frequencies."""
        upkeep_per_hr = sum(line.form.upkeep_per_hr for line in lines)
        taken = {"fleet": ROUNDING_BUSES * len(lines), "cost_per_hr": upkeep_per_hr}
        taken["cost_per_hr"] += taken["fleet"] * self.workshop.operations.cost_per_vehicle_hr
        return np.array([cap - taken.get(name, 0) for name, cap in self.caps.items()], float)

    def _money_hr(self, lines: Sequence[Line]) -> Floats:
        return self.aim.hr_per_money * np.array([own.form.rates["cost_per_hr"] for own in lines])

    def _program(self, ride: Ride) -> Program:
        highest = np.array([line.form.highest_per_hr for line in ride.lines])
        lowest = np.maximum([line.form.lowest_per_hr for line in ride.lines], ride.needed_per_hr)
        return Program(
            waiting=ride.waiting_hr * ride.per_hr,
            cost=self._money_hr(ride.lines),
            uses=self._uses(ride.lines),
            room=self._room(ride.lines),
            lowest=np.minimum(lowest, highest),
            highest=highest,
        )

    def departure_hr(self, lines: Sequence[Line]) -> Floats:
        """What one more departure an hour costs."""
        return self._money_hr(lines) + self.prices @ self._uses(lines)

    def suited_per_hr(self, ride: Ride) -> Floats:
        best = np.sqrt(ride.waiting_hr * ride.per_hr / (self.departure_hr(ride.lines) + 1e-12))
        best = np.clip(best, ride.per_hr / TRUSTED_FACTOR, ride.per_hr * TRUSTED_FACTOR)
        lowest = [line.form.lowest_per_hr for line in ride.lines]
        highest = [line.form.highest_per_hr for line in ride.lines]
        return np.maximum(np.clip(best, lowest, highest), ride.needed_per_hr)

    def score_hr(self, ride: Ride, stranded_share: float | None = None) -> float:
        """`stranded_share` is a better estimate than the ride's own, if there is one."""
        lines, per_hr = ride.lines, self.suited_per_hr(ride)
        riders_hr = ride.glance.weighted_min / 60 + ride.waiting_hr @ (ride.per_hr / per_hr - 1)
        buses_hr = self.departure_hr(lines) @ per_hr - self.prices @ self._room(lines)
        upkeep_hr = self.aim.hr_per_money * sum(line.form.upkeep_per_hr for line in lines)
        return float(riders_hr + buses_hr + upkeep_hr + self.faults_hr(ride, stranded_share))

    def faults_hr(self, ride: Ride, stranded_share: float | None = None) -> float:
        buses = sum(self.line_buses + line.form.clutter_buses for line in ride.lines)
        buses += CROWDING_COST * ride.crowding_buses
        stranded = ride.stranded_share if stranded_share is None else stranded_share
        over = max(stranded - STRANDING_ROOM * self.most_stranded, 0) + ride.shortfall
        return self.bus_hr * buses + HR_PER_STRANDED_TRIP * over * self.trips


def retimed(rider: Rider, aim: Aim, lines: list[Line], rounds: int) -> tuple[Ride, Pricing]:
    """With any frequency allowed between the menu's ends."""
    ride = rider.ride(lines)
    for _ in range(rounds):
        best_per_hr = Pricing(rider.workshop, aim, ride).best_per_hr.tolist()
        ride = rider.ride([own.at(best) for own, best in zip(ride.lines, best_per_hr, strict=True)])
    return ride, Pricing(rider.workshop, aim, ride)
