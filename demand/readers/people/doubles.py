"""Two files may count the same residents, as tracts with their groups and blocks with none do."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import combinations

import numpy as np

from demand.arrays import sum_by
from demand.people import People
from demand.readers.context import Notes
from demand.wording import amount

# Wide enough that a tract's middle and its blocks mostly fall in one square.
SQUARE_DEG = 0.03
LEAST_OVERLAP = 0.5
# Two counts of the same people, from different years or surveys, differ by less than this.
SIMILAR_SHARE = 0.1


def counted_once(parts: Sequence[People], names: Sequence[str], notes: Notes) -> list[People]:
    """Files of different land add up. Of two for the same land, one gives only its groups."""
    kept = list(parts)
    for what in ("residents", "jobs"):
        for pair in combinations(range(len(kept)), 2):
            if _overlap(kept[pair[0]], kept[pair[1]], what) >= LEAST_OVERLAP:
                better, other = _better_first(kept, pair, what)
                counts = getattr(kept[other], what)
                kept[other] = replace(kept[other], **{what: 0 * counts})
                notes.warn(
                    f"{names[better]} and {names[other]} count {what} in the same places. The "
                    f"{amount(counts.sum())} of {names[other]} are left out, so that none is "
                    "counted twice."
                )
        if sum(getattr(own, what).any() for own in kept) > 1:
            notes.warn(f"Several files count {what}, and they are added up.")
    return kept


def _overlap(first: People, second: People, what: str) -> float:
    """From 0, for counts on different land, to 1 for counts that are spread alike."""
    if not (getattr(first, what).any() and getattr(second, what).any()):
        return 0.0
    x = np.concatenate([first.spots.x, second.spots.x])
    y = np.concatenate([first.spots.y, second.spots.y])
    squares, square = np.unique(x // SQUARE_DEG + 1j * (y // SQUARE_DEG), return_inverse=True)
    shares = []
    for own, its_squares in zip(
        (first, second), np.split(square, [len(first.spots.x)]), strict=True
    ):
        counts = getattr(own, what)[own.spots.place] * own.spots.share
        shares.append(sum_by(its_squares, counts, len(squares)) / counts.sum())
    return float(np.minimum(*shares).sum())


def _better_first(parts: list[People], pair: tuple[int, int], what: str) -> list[int]:
    """The one with finer zones, unless it counts only some of the people."""
    totals = {number: getattr(parts[number], what).sum() for number in pair}
    most = max(totals.values())

    def merit(number: int) -> tuple[bool, int]:
        return totals[number] >= (1 - SIMILAR_SHARE) * most, len(parts[number].residents)

    return sorted(pair, key=merit, reverse=True)
