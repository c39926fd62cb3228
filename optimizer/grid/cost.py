"""Price any design and check it against the limits. No solver reports its own cost."""

from dataclasses import dataclass

import numpy as np

from demand.arrays import Floats
from optimizer.grid.profiles import Profiles
from optimizer.scenario.sections import Limits, Parameters

# Solvers meet a limit only to within their own precision.
TOLERANCE = 1e-6


@dataclass(frozen=True, eq=False)
class Design:
    """One entry per strip, in the order of the profiles. Both are zero where no lines run."""

    density_per_km: Floats
    headway_hr: Floats


@dataclass(frozen=True)
class Agency:
    """Per hour of service. Lines and stops are counted once per direction."""

    line_km: float
    stops: float
    vehicle_km: float
    vehicle_hr: float

    def cost_per_hr(self, parameters: Parameters) -> float:
        return (
            parameters.cost_per_line_km * self.line_km
            + parameters.cost_per_stop * self.stops
            + parameters.cost_per_vehicle_km * self.vehicle_km
            + parameters.cost_per_vehicle_hr * self.vehicle_hr
        )


@dataclass(frozen=True)
class Passengers:
    """Hours per hour, as riders feel them: access carries the walk weight."""

    access_hr: float
    wait_hr: float
    ride_hr: float
    transfer_hr: float


@dataclass(frozen=True)
class Cost:
    agency: Agency
    passengers: Passengers
    cost_per_hr: float
    total_cost_hr: float
    peak_load: float

    @classmethod
    def of(
        cls, agency: Agency, passengers: Passengers, peak_load: float, parameters: Parameters
    ) -> "Cost":
        cost_per_hr = agency.cost_per_hr(parameters)
        total_hr = cost_per_hr / parameters.value_of_time_per_hr + sum(vars(passengers).values())
        return cls(agency, passengers, cost_per_hr, total_hr, peak_load)


def cost_of(design: Design, profiles: Profiles, parameters: Parameters) -> Cost:
    p = parameters
    stop_delay_hr = p.stop_delay_s / 3600
    density, headway_hr = design.density_per_km, design.headway_hr
    runs = density > 0
    spacing_km = np.divide(1, density, out=np.zeros_like(density), where=runs)
    lines = profiles.width_km * density
    buses_per_hr = np.divide(lines, headway_hr, out=np.zeros_like(lines), where=runs)
    stops_per_line = profiles.crossed(lines)
    one_way_hr = (
        profiles.length_km / p.cruise_speed_kmh
        + stop_delay_hr * stops_per_line
        + p.layover_min / 60
    )

    agency = Agency(
        line_km=2 * float(lines @ profiles.length_km),
        stops=2 * float(lines @ stops_per_line),
        vehicle_km=2 * float(buses_per_hr @ profiles.length_km),
        vehicle_hr=2 * float(buses_per_hr @ one_way_hr),
    )
    stranded = (profiles.ends[~runs] > 0).any()
    walk_km = np.inf if stranded else float(profiles.ends @ spacing_km) / 4
    passengers = Passengers(
        access_hr=p.walk_weight * walk_km / p.walk_speed_kmh,
        wait_hr=float(profiles.boardings @ headway_hr) / 2,
        ride_hr=profiles.ride_km / p.cruise_speed_kmh
        + stop_delay_hr * float(profiles.across_km @ density),
        transfer_hr=p.transfer_penalty_s / 3600 * profiles.transfers,
    )
    peak_load = float((profiles.peak_per_km * headway_hr * spacing_km).max())
    return Cost.of(agency, passengers, peak_load, p)


def usage(design: Design, cost: Cost) -> dict[str, float]:
    """The figure that each limit restricts, by the limit's name."""
    runs = design.density_per_km > 0
    headway_hr, density = design.headway_hr[runs], design.density_per_km[runs]
    return {
        "vehicle_capacity": cost.peak_load,
        "min_headway_min": 60 * float(headway_hr.min()),
        "max_headway_min": 60 * float(headway_hr.max()),
        "min_spacing_km": 1 / float(density.max()),
        "max_spacing_km": 1 / float(density.min()),
        "max_fleet": cost.agency.vehicle_hr,
        "max_cost_per_hr": cost.cost_per_hr,
    }


def excess(used: dict[str, float], parameters: Parameters, limits: Limits) -> dict[str, float]:
    """How far each limit in force is exceeded, as a share of it. Negative where there is room."""
    allowed = {"vehicle_capacity": parameters.vehicle_capacity, **vars(limits)}
    return {
        name: (1 - used[name] / limit) if name.startswith("min_") else (used[name] / limit - 1)
        for name, limit in allowed.items()
        if limit and name in used
    }


def broken_limits(design: Design, cost: Cost, parameters: Parameters, limits: Limits) -> list[str]:
    over = excess(usage(design, cost), parameters, limits)
    return [name for name, share in over.items() if not share <= TOLERANCE]
