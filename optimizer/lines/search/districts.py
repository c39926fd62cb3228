"""Share a network's lines among tasks, so that lines which are near each other go together."""

from collections.abc import Sequence

import numpy as np

from demand.arrays import Floats, Ints
from optimizer.lines.search.context import SearchContext
from optimizer.lines.search.lines import SearchLine


def districts_of(
    context: SearchContext, lines: Sequence[SearchLine], count: int, random: np.random.Generator
) -> tuple[tuple[int, ...], ...]:
    """Each line is placed at one of its stops, by chance, so that neighbours differ by round."""
    points_km = np.array([random.choice(context.points_km(line)) for line in lines])
    parts = _halved(points_km, np.arange(len(lines)), min(count, len(lines)), random)
    return tuple(tuple(sorted(part.tolist())) for part in parts)


def _halved(
    points_km: Floats, numbers: Ints, count: int, random: np.random.Generator
) -> list[Ints]:
    if count == 1:
        return [numbers]
    angle = random.uniform(0, 2 * np.pi)
    along_km = points_km[numbers] @ [np.cos(angle), np.sin(angle)]
    in_order, first_count = numbers[np.argsort(along_km, kind="stable")], count // 2
    cut = len(numbers) * first_count // count
    first = _halved(points_km, in_order[:cut], first_count, random)
    return first + _halved(points_km, in_order[cut:], count - first_count, random)
