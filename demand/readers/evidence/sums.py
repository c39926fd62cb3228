"""Find totals by adding up, whatever they are called."""

import numpy as np

from demand.arrays import Floats, Ints, Mask, sum_by

# Published cells are often rounded, so their totals are a little off.
TOLERANCE = 0.005
IDS_TRIED = 3


def adds_up(totals: Floats, parts: Floats, tolerance: float = TOLERANCE) -> bool:
    return bool(parts.any() and np.abs(totals - parts).sum() <= tolerance * parts.sum())


def total_rows(origin: Ints, destination: Ints, trips: Floats, unknown: Mask) -> Mask:
    """The rows of a long table that are sums of the others, under ids that are no zone's."""
    totals = np.zeros(len(trips), bool)
    for own, other in ((origin, destination), (destination, origin)):
        carried = sum_by(own, trips, len(unknown)) * unknown
        for label in np.argsort(-carried)[:IDS_TRIED]:
            if carried[label] < 0.1 * trips.sum():
                break
            is_sum, counted = own == label, ~unknown[other]
            sums, parts = (
                sum_by(other, trips * (rows & counted), len(unknown)) for rows in (is_sum, ~is_sum)
            )
            if (is_sum & counted).sum() < (~is_sum & counted).sum() and adds_up(sums, parts):
                totals |= is_sum

    # A grand total, or subtotals like "101 Total", have no zone at either end.
    nowhere = unknown[origin] & unknown[destination] & ~totals
    rest = ~nowhere & ~totals
    if (trips[rest] > 0).sum() > 1:
        for times in (1, 2):
            if np.isclose(trips[nowhere].sum(), times * trips[rest].sum(), rtol=TOLERANCE):
                totals |= nowhere
    return totals & (trips > 0)


def is_written_once_per_group(codes: Ints, blank: int) -> bool:
    """Whether each id stands once, above a run of blanks, as in a pivot table."""
    stated = codes[codes != blank]
    has_runs = codes[0] != blank and len(codes) - len(stated) >= 2
    return bool(has_runs and len(np.unique(stated)) >= 0.9 * len(stated))
