"""How long a bus takes where no timetable says so, and how many buses a route takes."""

import math
from dataclasses import dataclass

import numpy as np

from demand.arrays import Floats
from transit.network import Route

# A route that takes exactly three buses must not be given four by the last digit.
WHOLE_BUS_SLACK = 1e-6


@dataclass(frozen=True)
class Pace:
    cruise_speed_kmh: float
    stop_delay_s: float

    def hop_min(self, hop_km: Floats) -> Floats:
        return 60 * hop_km / self.cruise_speed_kmh + self.stop_delay_s / 60


@dataclass(frozen=True)
class Operations:
    """What the agency's side of a network is counted and costed by. Money is per hour.

    With `pays_whole_buses`, each route pays for its buses rounded up. Otherwise the agency pays for
    hours in service, as one does whose buses pass from route to route.

    With an `idle_share`, figures are estimates of blocks: that share of the time which a route's
    whole buses have to spare is lost, and other routes use the rest.
    """

    layover_min: float = 0
    vehicle_capacity: float = 80
    cost_per_line_km: float = 0
    cost_per_stop: float = 0
    cost_per_vehicle_km: float = 0
    cost_per_vehicle_hr: float = 0
    pays_whole_buses: bool = True
    layover_share: float = 0
    idle_share: float | None = None

    def cycle_hr(self, run_hr: Floats) -> Floats:
        """Of one trip, with the layover after it."""
        return run_hr + np.maximum(self.layover_share * run_hr, self.layover_min / 60)

    def buses(self, busy: Floats) -> tuple[Floats, Floats]:
        """The fleet, and the buses in service, of routes whose trips and layovers take `busy`."""
        whole = np.ceil(busy - WHOLE_BUS_SLACK)
        if self.idle_share is None:
            return whole, busy
        # A bus that has little to do goes back to the depot in between.
        estimate = busy + self.idle_share * np.clip(whole - busy, 0, busy)
        return estimate, estimate


@dataclass(frozen=True)
class Usage:
    """What some routes take in an hour of service. Other modes than buses take nothing.

    `buses_in_service` includes layover and `vehicle_hr` does not. `fleet` rounds each route up,
    unless it estimates blocks. `bus_hr` and `driving_hr` differ from those two only on a timetable:
    the first has deadheads too, and the second cuts trips off at the ends of the period.
    """

    fleet: float = 0
    buses_in_service: float = 0
    vehicle_hr: float = 0
    vehicle_km: float = 0
    line_km: float = 0
    cost_per_hr: float = 0
    bus_hr: float = 0
    driving_hr: float = 0

    def __mul__(self, factor: float) -> "Usage":
        return Usage(**{name: factor * value for name, value in vars(self).items()})

    def __sub__(self, other: "Usage") -> "Usage":
        return self + other * -1

    def __add__(self, other: "Usage") -> "Usage":
        return Usage(**{name: value + getattr(other, name) for name, value in vars(self).items()})


def whole_buses(buses_in_service: float) -> int:
    return math.ceil(buses_in_service - WHOLE_BUS_SLACK)


def usage_of(route: Route, operations: Operations) -> Usage:
    if not route.is_bus:
        return Usage()
    vehicle_hr = sum(p.departures_per_hr * p.run_min for p in route.patterns) / 60
    vehicle_km = sum(p.departures_per_hr * p.length_km for p in route.patterns)
    cycle_hr = operations.cycle_hr(np.array([p.run_min / 60 for p in route.patterns]))
    busy = cycle_hr @ [p.departures_per_hr for p in route.patterns]
    fleet, buses_in_service = map(float, operations.buses(busy))
    if operations.idle_share is None:
        fleet = int(fleet)
    paid_buses = fleet if operations.pays_whole_buses else buses_in_service
    line_km, stops = _extent(route)
    cost_per_hr = (
        operations.cost_per_line_km * line_km
        + operations.cost_per_stop * stops
        + operations.cost_per_vehicle_km * vehicle_km
        + operations.cost_per_vehicle_hr * paid_buses
    )
    return Usage(
        fleet,
        buses_in_service,
        vehicle_hr,
        vehicle_km,
        line_km,
        cost_per_hr,
        buses_in_service,
        vehicle_hr,
    )


def total_usage(routes: tuple[Route, ...] | list[Route], operations: Operations) -> Usage:
    return sum((usage_of(route, operations) for route in routes), Usage())


def _extent(route: Route) -> tuple[float, int]:
    """Kilometres and stops to keep up, once in each direction however many patterns share them."""
    line_km, stops = 0.0, 0
    for direction in (0, 1):
        patterns = [pattern for pattern in route.patterns if pattern.direction == direction]
        if len(patterns) == 1:
            line_km += patterns[0].length_km
            stops += len(patterns[0].stops)
        elif patterns:
            hops = np.concatenate([np.column_stack([p.stops[:-1], p.stops[1:]]) for p in patterns])
            _, distinct = np.unique(hops, axis=0, return_index=True)
            line_km += float(np.concatenate([p.hop_km for p in patterns])[distinct].sum())
            stops += len(np.unique(hops))
    return line_km, stops
