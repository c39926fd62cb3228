"""Build a design's network, and repair it until it could be run."""

import contextlib
from dataclasses import dataclass, replace

import numpy as np

from demand.arrays import Floats
from optimizer.grid.cost import TOLERANCE, Agency, Cost, Design, Passengers, excess
from optimizer.grid.drawing.headways import GridHeadways, schedule
from optimizer.grid.drawing.layout import Layout, draw
from optimizer.grid.drawing.lines import GridLine, running_lines
from optimizer.grid.drawing.nearest_stop import NearestStopRiders, assign
from optimizer.grid.preparation import GridDemand
from optimizer.grid.profiles import Profiles
from optimizer.interruption import check_in
from optimizer.scenario import Scenario

MAX_CROSSINGS = 250_000
MAX_ATTEMPTS = 20
# While attempts bring nothing, the lines slide sideways, which can split a busy spot between two.
PHASES = (0.5, 0.25, 0.75, 0.4, 0.6, 0.1, 0.9)
CLOSE_ENOUGH = 1.015
DENSITY_STEPS = (0.9, 1.1, 1.05, 0.95)
CAPS = ("max_fleet", "max_cost_per_hr")


class CannotBuildError(Exception):
    """The design stands, but no network of lines can be drawn from it."""


@dataclass(frozen=True, eq=False)
class DrawnGrid:
    """`used` is the figure that each limit restricts, and `broken` how far some are exceeded."""

    layout: Layout
    ridership: NearestStopRiders
    lines: list[GridLine]
    schedule: GridHeadways
    cost: Cost
    used: dict[str, float]
    broken: dict[str, float]


def build(design: Design, model: Cost, demand: GridDemand, scenario: Scenario) -> DrawnGrid:
    """`model` is the design's own cost, which tells when a closer fit is worth looking for."""
    network, drawn_from = _repaired(design, demand, scenario)
    capped = any(getattr(scenario.limits, cap) for cap in CAPS)
    if not capped or network.broken:
        return network
    # Whole buses use up a cap unevenly, so a few more or fewer lines may get more out of it.
    for step in DENSITY_STEPS:
        if network.cost.total_cost_hr <= CLOSE_ENOUGH * model.total_cost_hr:
            break
        trial = _denser(drawn_from, step, scenario)
        with contextlib.suppress(CannotBuildError):
            other = _attempt(trial, demand, scenario, PHASES[0])
            if not other.broken and other.cost.total_cost_hr < network.cost.total_cost_hr:
                network, drawn_from = other, trial
    return network


def _repaired(design: Design, demand: GridDemand, scenario: Scenario) -> tuple[DrawnGrid, Design]:
    """Headways mend most faults. What they cannot, more lines or fewer lines may."""
    network = _attempt(design, demand, scenario, PHASES[0])
    best, fruitless, crossings_tried = (network, design), 0, 0
    for _ in range(MAX_ATTEMPTS - 1):
        if not best[0].broken.keys() & {"vehicle_capacity", *CAPS} or fruitless == len(PHASES):
            break
        # A huge network gets fewer attempts, so that a hopeless one fails in seconds.
        crossings_tried += network.layout.lattice.crossings.size
        if crossings_tried > MAX_CROSSINGS:
            break
        design = _redrawn(design, network, demand.profiles, scenario)
        try:
            network = _attempt(design, demand, scenario, PHASES[fruitless])
        except CannotBuildError:
            break
        fruitless += 1
        if sum(network.broken.values()) < sum(best[0].broken.values()):
            best, fruitless = (network, design), 0
    return best


def _attempt(design: Design, demand: GridDemand, scenario: Scenario, phase: float) -> DrawnGrid:
    return ridden(drawn(design, demand.profiles, scenario, phase), demand, scenario)


def drawn(design: Design, profiles: Profiles, scenario: Scenario, phase: float) -> Layout:
    rows, columns = (profiles.width_km * d.sum() for d in profiles.by_axis(design.density_per_km))
    if max(rows, 1) * max(columns, 1) > MAX_CROSSINGS:
        raise CannotBuildError(
            f"The design has about {rows:,.0f} × {columns:,.0f} lines, too many to draw (the limit "
            f"is {MAX_CROSSINGS:,} crossings). Check the demand's scale, or set a closest spacing."
        )
    return draw(design, profiles, scenario.limits, phase)


def ridden(layout: Layout, demand: GridDemand, scenario: Scenario) -> DrawnGrid:
    """By the nearest-stop rules, with headways near the design's."""
    check_in()
    if not layout.lattice.crossings.any():
        raise CannotBuildError("The design's few lines do not cross inside the outline.")
    riders = assign(demand.site, layout.lattice)
    lines = running_lines(layout, riders, demand.scale, scenario.parameters)
    if not lines or not riders.trips:
        raise CannotBuildError("The design has too few lines to connect any of the trips.")
    return costed(layout, riders, lines, schedule(lines, scenario), demand.scale, scenario)


def costed(
    layout: Layout,
    riders: NearestStopRiders,
    lines: list[GridLine],
    headways: GridHeadways,
    scale: float,
    scenario: Scenario,
) -> DrawnGrid:
    p, headway_hr = scenario.parameters, headways.headway_hr
    length_km = np.array([line.length_km for line in lines])
    agency = Agency(
        line_km=2 * float(length_km.sum()),
        stops=2 * sum(len(line.nodes) for line in lines),
        vehicle_km=2 * float((length_km / headway_hr).sum()),
        # The agency pays for a whole bus, also while it stands at the terminal.
        vehicle_hr=int(headways.buses.sum()),
    )
    passengers = Passengers(
        access_hr=p.walk_weight * scale * riders.walk_km / p.walk_speed_kmh,
        wait_hr=float([line.boardings.sum() for line in lines] @ headway_hr / 2),
        ride_hr=sum(float((line.loads @ line.segment_hr).sum()) for line in lines),
        transfer_hr=p.transfer_penalty_s / 3600 * scale * riders.transfers,
    )
    peak_load = float(([line.peak_per_hr for line in lines] * headway_hr).max())
    cost = Cost.of(agency, passengers, peak_load, p)

    used = {
        "vehicle_capacity": peak_load,
        "max_fleet": agency.vehicle_hr,
        "max_cost_per_hr": cost.cost_per_hr,
    }
    used |= layout.spacings_km
    over = excess(used, p, scenario.limits)
    broken = {name: share for name, share in over.items() if share > TOLERANCE}
    return DrawnGrid(layout, riders, lines, headways, cost, used, broken)


def _redrawn(design: Design, network: DrawnGrid, profiles: Profiles, scenario: Scenario) -> Design:
    """More lines beside each overloaded one; or, over a cap, fewer lines everywhere."""
    factor = np.ones(len(design.density_per_km))
    centre_km = [
        (np.arange(len(part)) + 0.5) * profiles.width_km for part in profiles.by_axis(factor)
    ]
    for line, headway_hr in zip(network.lines, network.schedule.headway_hr, strict=True):
        overload = line.peak_per_hr * headway_hr / scenario.parameters.vehicle_capacity
        if overload > 1:
            axis = network.layout.axes[line.axis]
            gaps_km = axis.gaps_km[max(line.index - 1, 0) : line.index + 1]
            reach_km = (gaps_km.max(initial=0) + profiles.width_km) / 2
            near = np.abs(centre_km[line.axis] - axis.position_km[line.index]) <= reach_km
            part = profiles.by_axis(factor)[line.axis]
            part[near] = np.maximum(part[near], min(1.1 * overload, 2))
    if scenario.network.kind == "homogeneous":
        for part in profiles.by_axis(factor):
            part[:] = part.max()
    if (factor == 1).all():
        over = max(network.broken.get(cap, 0) for cap in CAPS)
        factor *= np.clip(1 / (1 + over) ** 2, 0.5, 0.85)
    return _denser(design, factor, scenario)


def _denser(design: Design, factor: Floats | float, scenario: Scenario) -> Design:
    density = design.density_per_km * factor
    if closest_km := scenario.limits.min_spacing_km:
        density = np.minimum(density, 1 / closest_km)
    return replace(design, density_per_km=density)
