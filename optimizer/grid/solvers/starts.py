"""The seeded random starting points that the baselines share."""

from collections.abc import Iterator

import numpy as np

from optimizer.grid.program import Point, Program, clip

STARTS = 10
SEED = 0
DENSITIES_PER_KM = (0.5, 5.0)
HEADWAYS_HR = (2 / 60, 30 / 60)


def random_starts(program: Program) -> Iterator[Point]:
    random = np.random.default_rng(SEED)
    size = len(program.access)
    for _ in range(STARTS):
        yield Point(
            clip(random.uniform(*DENSITIES_PER_KM, size), *program.density_range),
            clip(random.uniform(*HEADWAYS_HR, size), *program.headway_range_hr),
        )
