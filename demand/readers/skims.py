"""Tell a matrix of travel times, distances or fares from one of trips."""

import numpy as np

from demand.arrays import Floats
from demand.errors import AmbiguousInputError
from demand.readers import names
from demand.readers.context import Context

SKIM_WORDS = frozenset(
    {"skim", "skims", "time", "times", "minutes", "ivt", "ivtt", "distance", "dist", "fare", "cost"}
)
TRIANGLES = 3000
SAMPLE_ZONES = 300


def question_skim(name: str, title: str, values: Floats, context: Context) -> None:
    if context.options.values is None and looks_like_skim(title, values):
        raise AmbiguousInputError(
            "values",
            f"{name} looks like travel times, distances or fares (a skim), not trips. "
            "Use the trip table, unless these really are trips.",
            ("trips",),
        )


def looks_like_skim(title: str, values: Floats) -> bool:
    """Times are least within a zone, and no detour beats the direct way. Trips are not so."""
    words = {*names.words_of(title)}
    if words & SKIM_WORDS and not words & {"trips", "trip", "demand", "ridership"}:
        return True
    side = len(values)
    if values.shape != (side, side) or side < 6:
        return False
    a, b, c = np.random.default_rng(0).integers(side, size=(3, TRIANGLES))
    direct, first, second = values[a, c], values[a, b], values[b, c]
    usable = (a != b) & (b != c) & (a != c) & (direct * first * second > 0)
    if usable.mean() < 0.3:
        return False
    direct, detour = direct[usable], (first + second)[usable]
    # Counts in a narrow range pass the triangle test by chance, so the spread must be wide.
    low, high = np.quantile(direct, [0.05, 0.95])
    quickest_at_home = (values[a, a][usable] <= direct).mean() > 0.95
    return bool(high > 3 * low and quickest_at_home and (direct <= 1.02 * detour).mean() > 0.98)
