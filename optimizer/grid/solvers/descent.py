"""Coordinate descent: as the paper's appendix prints it, and with the true conditions."""

import numpy as np

from optimizer.grid.program import NO_WAIT, Point, Program, Rates, clip
from optimizer.grid.solvers.answer import SolverError
from optimizer.grid.solvers.starts import random_starts

MAX_ITERATIONS = 200
STEP = 1e-6


def descend(program: Program, *, as_printed: bool) -> list[list[Point]]:
    """The iterates from each start."""
    if program.caps:
        names = " or ".join(cap.name for cap in program.caps)
        raise SolverError(
            f"Coordinate descent cannot honour {names}: it sets each strip on its own. "
            "Remove that limit, or use gp or nlp."
        )
    rates, wait = program.rates, program.wait
    if as_printed:
        # The appendix counts buses in one direction only, and waits from boardings plus alightings.
        rates = Rates(rates.line_km / 2, rates.stop / 4, rates.vehicle_km / 2, rates.vehicle_hr / 2)
        wait = np.maximum(program.total(program.profiles.end_legs) / 2, NO_WAIT)

    paths = []
    for start in random_starts(program):
        density, path = start.density, []
        for _ in range(MAX_ITERATIONS):
            per_flow = program.per_flow(rates, program.crossed(density))
            headway_hr = clip(np.sqrt(per_flow * density / wait), *program.headway_range_hr)
            per_density = program.per_density(rates, density, density / headway_hr) + program.delay
            before = density
            density = np.sqrt(program.access / (per_density + per_flow / headway_hr))
            density = clip(density, *program.density_range)
            full_at_hr = density / np.maximum(program.min_flow, NO_WAIT)
            path.append(Point(density, np.minimum(headway_hr, full_at_hr)))
            if np.abs(density / before - 1).max() < STEP:
                break
        paths.append(path)
    return paths
