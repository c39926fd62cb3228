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
from optimizer.interruption import check_in
from optimizer.lines.search.context import DRAWS, SearchContext
from optimizer.lines.search.lines import SearchLine
from optimizer.problem.objective import Objective
from transit.riding.sample import Sample, SampleRide

# One ride says little about frequencies far from its own.
TRUSTED_FACTOR = 1.6
# With no bound in the way, the caps cost as much as riders wait. They never cost over this times.
DEAREST = 2.5
# Room is left under the limits, since the figures are reported on other points.
STRANDING_ROOM, LOAD_ROOM = 0.65, 0.95
HR_PER_STRANDED_TRIP = 4.0
# A fixed route gets no more buses, so crowding on it must be kept away by other lines.
CROWDING_COST = 20
# To have one line fewer is worth this share of all the buses, up to this many.
LINE_SHARE, MOST_LINE_BUSES = 0.002, 0.2
# A kilometre of overlap beyond what is allowed costs as much as so many of line do.
OVERLAP_COST = 2.0
# Each draw of the points has several samples of its destinations: to judge by, and to screen by.
SAMPLES = 3 * DRAWS
MANY_DESTINATIONS, FEW_DESTINATIONS = 256, 64
# A ride that keeps its times leaves room for changes with this many calls.
SPARE_CALLS = 2048


@dataclass(frozen=True, eq=False)
class Ride:
    """Some lines on one sample. Arrays are by line.

    `crowding_buses` is how many buses the fixed routes lack, to be no fuller than they may be.
    `shortfall` is by what share the network's limits are missed. `least_per_hr` is what places
    need of each line. `overlap_km` is how much more the lines repeat each other than they may.
    """

    lines: list[SearchLine]
    sampled: SampleRide
    stranded_share: float
    crowding_buses: float
    shortfall: float
    least_per_hr: Floats
    overlap_km: float
    work: float

    @cached_property
    def per_hr(self) -> Floats:
        return np.array([line.per_hr for line in self.lines])

    @cached_property
    def first_pattern(self) -> Ints:
        return np.cumsum([0, *(len(line.patterns) for line in self.lines)])

    @cached_property
    def waiting_hr(self) -> Floats:
        """The part of riders' time that falls as frequency rises."""
        gain_min = self.sampled.gain_min[: self.first_pattern[-1]]
        return np.maximum(np.add.reduceat(gain_min, self.first_pattern[:-1]) / 60, 0)

    @cached_property
    def needed_per_hr(self) -> Floats:
        room = np.concatenate([line.alignment.riders_per_departure for line in self.lines])
        needed = self.sampled.peak_loads[: len(room)] / (LOAD_ROOM * room)
        return np.maximum(np.maximum.reduceat(needed, self.first_pattern[:-1]), self.least_per_hr)

    def calls_of(self, number: int) -> slice:
        first_call = self.sampled.graph.first_call
        return slice(*first_call[self.first_pattern[number : number + 2]])


class SampleRider:
    """Rides lines on one sample, and keeps count of the work."""

    def __init__(self, context: SearchContext, sample: Sample) -> None:
        self.context, self.sample, self.work = context, sample, 0.0
        self.served_today = np.zeros_like(sample.batches.trips)
        fixed = [(route, pattern) for route in context.fixed for pattern in route.patterns]
        self._fixed_per_hr = np.array([pattern.departures_per_hr for _, pattern in fixed])
        self._fixed_buses = self._fixed_per_hr * [
            r.is_bus * pattern.run_min / 60 for r, pattern in fixed
        ]
        self._most_riders = np.full(len(fixed), context.operations.vehicle_capacity, float)
        self.todays_min: float | None = None
        if today := context.period.today:
            sampled = serving = sample.ride(today.network.patterns)
            self.todays_min = sampled.weighted_min
            if context.period.serving_today is not today.network:
                serving = sample.ride(context.period.serving_today.patterns)
            self.served_today = sample.batches.trips * (serving.trip_min < sample.rules.give_up_min)
            peaks = dict(zip(today.network.patterns, sampled.peak_loads, strict=True))
            fullest = {
                route.id: max(
                    peaks[pattern] / pattern.departures_per_hr for pattern in route.patterns
                )
                for route in today.network.routes
            }
            todays_riders = [fullest.get(route.id, 0) for route, _ in fixed]
            self._most_riders = np.maximum(self._most_riders, todays_riders)
        self._trips = float(sample.trips.sum(dtype=float))

    @classmethod
    def of_draw(
        cls, context: SearchContext, draw: int, *, is_screen: bool = False
    ) -> "SampleRider":
        """A screen has other points than its draw's, so that a change must gain on both."""
        if (draw, is_screen) not in context.riders:
            check_in()
            engine = context.engine((draw + is_screen) % DRAWS)
            destinations = FEW_DESTINATIONS if is_screen else MANY_DESTINATIONS
            sample = Sample(engine, destinations, np.random.default_rng([draw, is_screen]))
            context.riders[draw, is_screen] = cls(context, sample)
        return context.riders[draw, is_screen]

    @classmethod
    def of_every_draw(cls, context: SearchContext) -> list["SampleRider"]:
        kinds = [(draw, is_screen) for draw in range(SAMPLES) for is_screen in (False, True)]
        return [cls.of_draw(context, draw, is_screen=is_screen) for draw, is_screen in kinds]

    def ride(self, lines: list[SearchLine], *, keeps_times: bool = False) -> Ride:
        context = self.context
        sampled = self.sample.ride(context.patterns_of(lines), keeps_times * SPARE_CALLS)
        work = work_of(sampled) + context.limits_work
        self.work += work
        is_unserved = sampled.trip_min >= self.sample.rules.give_up_min
        stranded = float(self.served_today[is_unserved].sum(dtype=float))
        fixed_loads = sampled.peak_loads[len(sampled.peak_loads) - len(self._fixed_per_hr) :]
        over = fixed_loads / (self._fixed_per_hr * self._most_riders) - LOAD_ROOM
        crowding_buses = float(np.maximum(over, 0) @ self._fixed_buses)
        return Ride(
            lines=lines,
            sampled=sampled,
            stranded_share=stranded / self._trips,
            crowding_buses=crowding_buses,
            shortfall=context.shortfall(lines),
            least_per_hr=context.least_per_hr(lines),
            overlap_km=context.overlap_km(lines),
            work=work,
        )


def work_of(sampled: SampleRide) -> float:
    """In about the seconds that it takes on an ordinary core, but the same on every machine."""
    graph = sampled.graph
    per_batch = 10 * len(graph.stop) + len(graph.transfers.stop) + 0.15 * len(graph.access.stop)
    return 1e-3 + 2.2e-8 * per_batch * (len(sampled.trip_min) + 0.7)


class Pricing:
    """The prices that suit one ride, at which others like it are scored."""

    def __init__(self, context: SearchContext, objective: Objective, ride: Ride) -> None:
        self.context, self.objective = context, objective
        self.caps = objective.less(context.period.usage_model.of(context.fixed)).caps
        self.most_stranded = context.period.scenario.limits.max_stranded_percent / 100
        self.trips = context.period.market.total

        problem = self._program(ride)
        dearest_hr = DEAREST * float(ride.waiting_hr.sum())
        room = np.maximum(problem.room, 1e-6)
        if problem.is_feasible:
            prices = program.solve(problem).prices
            self.prices = prices * min(1, dearest_hr / (prices @ room or 1))
        else:
            tightest = np.arange(len(room)) == (problem.uses @ problem.lowest / room).argmax()
            self.prices = tightest * dearest_hr / np.maximum(room, problem.uses @ problem.lowest)
        self._lines, self._best_per_hr = ride.lines, problem.best_at(self.prices)
        self.fits_caps = problem.is_feasible

        buses = np.array([line.alignment.rates["buses_in_service"] for line in ride.lines])
        self.buses = float(buses @ ride.per_hr)
        self.bus_hr = float(self.departure_hr(ride.lines) @ ride.per_hr) / self.buses
        self.line_buses = min(LINE_SHARE * self.buses, MOST_LINE_BUSES)
        patterns = (pattern for line in ride.lines for pattern in line.alignment.route.patterns)
        line_km = sum(pattern.length_km * pattern.departures_per_hr for pattern in patterns)
        self._overlap_hr_per_km = OVERLAP_COST * self.bus_hr * self.buses / (line_km or 1)

    @property
    def best_lines(self) -> list[SearchLine]:
        """The ride's lines, at the frequencies that suit these prices."""
        pairs = zip(self._lines, self._best_per_hr.tolist(), strict=True)
        return [line.at(per_hr) for line, per_hr in pairs]

    def line_hr(self, line: SearchLine) -> float:
        """All that a line is charged at its own frequency."""
        alignment, hr_per_money = line.alignment, self.objective.hr_per_money
        taken = self._taken(1, alignment.upkeep_per_hr)
        money = line.per_hr * alignment.rates["cost_per_hr"] + alignment.upkeep_per_hr
        charged_hr = hr_per_money * money + self.bus_hr * (
            self.line_buses + alignment.clutter_buses
        )
        for name, price in zip(self.caps, self.prices.tolist(), strict=True):
            charged_hr += price * (line.per_hr * alignment.rates[name] + taken.get(name, 0))
        return charged_hr

    def _uses(self, lines: Sequence[SearchLine]) -> Floats:
        uses = [[line.alignment.rates[name] for line in lines] for name in self.caps]
        return np.array(uses).reshape(len(self.caps), len(lines))

    def _taken(self, lines: int, upkeep_per_hr: float) -> dict[str, float]:
        """Of each cap, by so many lines whatever their frequencies."""
        operations, spare = self.context.operations, self.context.spare_buses_per_line * lines
        taken = {
            "fleet": spare,
            "cost_per_hr": upkeep_per_hr + spare * operations.cost_per_vehicle_hr,
        }
        if operations.idle_share is not None:
            taken |= {"bus_hr": spare, "buses_in_service": spare}
        return taken

    def _room(self, lines: Sequence[SearchLine]) -> Floats:
        taken = self._taken(len(lines), sum(line.alignment.upkeep_per_hr for line in lines))
        return np.array([cap - taken.get(name, 0) for name, cap in self.caps.items()], float)

    def _money_hr(self, lines: Sequence[SearchLine]) -> Floats:
        return self.objective.hr_per_money * np.array(
            [line.alignment.rates["cost_per_hr"] for line in lines]
        )

    def _program(self, ride: Ride) -> Program:
        highest = np.array([line.alignment.highest_per_hr for line in ride.lines])
        lowest = np.maximum(
            [line.alignment.lowest_per_hr for line in ride.lines], ride.needed_per_hr
        )
        return Program(
            waiting=ride.waiting_hr * ride.per_hr,
            cost=self._money_hr(ride.lines),
            uses=self._uses(ride.lines),
            room=self._room(ride.lines),
            lowest=np.minimum(lowest, highest),
            highest=highest,
        )

    def departure_hr(self, lines: Sequence[SearchLine]) -> Floats:
        """What one more departure an hour costs."""
        return self._money_hr(lines) + self.prices @ self._uses(lines)

    def suited_per_hr(self, ride: Ride) -> Floats:
        best = np.sqrt(ride.waiting_hr * ride.per_hr / (self.departure_hr(ride.lines) + 1e-12))
        best = np.clip(best, ride.per_hr / TRUSTED_FACTOR, ride.per_hr * TRUSTED_FACTOR)
        lowest = [line.alignment.lowest_per_hr for line in ride.lines]
        highest = [line.alignment.highest_per_hr for line in ride.lines]
        return np.maximum(np.clip(best, lowest, highest), ride.needed_per_hr)

    def score_hr(self, ride: Ride) -> float:
        lines, per_hr = ride.lines, self.suited_per_hr(ride)
        riders_hr = ride.sampled.weighted_min / 60 + ride.waiting_hr @ (ride.per_hr / per_hr - 1)
        buses_hr = self.departure_hr(lines) @ per_hr - self.prices @ self._room(lines)
        upkeep_hr = self.objective.hr_per_money * sum(
            line.alignment.upkeep_per_hr for line in lines
        )
        return float(riders_hr + buses_hr + upkeep_hr + self.faults_hr(ride))

    def faults_hr(self, ride: Ride) -> float:
        buses = sum(self.line_buses + line.alignment.clutter_buses for line in ride.lines)
        buses += CROWDING_COST * ride.crowding_buses
        limits_hr = self.limits_hr(ride.stranded_share, ride.shortfall, ride.overlap_km)
        return self.bus_hr * buses + limits_hr

    def limits_hr(self, stranded_share: float, shortfall: float, overlap_km: float) -> float:
        over = max(stranded_share - STRANDING_ROOM * self.most_stranded, 0) + shortfall
        return HR_PER_STRANDED_TRIP * over * self.trips + self._overlap_hr_per_km * overlap_km


def at_best_frequencies(
    rider: SampleRider, objective: Objective, lines: list[SearchLine], rounds: int
) -> tuple[Ride, Pricing]:
    """With any frequency allowed between the menu's ends."""
    ride = rider.ride(lines)
    for _ in range(rounds):
        ride = rider.ride(Pricing(rider.context, objective, ride).best_lines)
    return ride, Pricing(rider.context, objective, ride)
