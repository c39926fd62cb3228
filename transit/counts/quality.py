"""How good a fit to counts is."""

from transit.evaluation import Record

GOOD, FAIR, POOR, UNTESTED = "good", "fair", "poor", "untested"
# The most error on held-out counts, in percent, for a good fit and for a fair one. No model can
# tell single stops as well as it can whole routes.
ROUTE_PERCENTS, STOP_PERCENTS = (25, 45), (50, 75)


class Compared(Record):
    """The boardings of a route, or of the stops in one square, which is named for its busiest.

    `held_out` is from a fit that did not see this count, and `seed` from the trips before any fit.
    """

    name: str
    counted: float
    fitted: float
    held_out: float | None
    seed: float
    lon: float | None = None
    lat: float | None = None


class Errors(Record):
    """Each is the sum of the differences from the counts, in percent of the counts."""

    fitted_percent: float
    held_out_percent: float | None
    seed_percent: float


class FitQuality(Record):
    """The comparisons are for the counts of `judged_on`. Boardings there are over all its hours.

    `unused_percent` of those were too far from any stop with service, or on no route that runs.
    """

    seed: str
    verdict: str
    judged_on: str
    counted_boardings: float
    boardings_per_trip: float
    unused_percent: float
    unmatched_percent: float
    has_alightings: bool
    is_by_hour: bool
    days: list[str]
    counts_year: int | None
    feed_year: int
    by_route: Errors | None
    by_stop: Errors | None
    routes: list[Compared]
    stops: list[Compared]


def verdict_of(by_route: Errors | None, by_stop: Errors | None) -> str:
    """The worse of the two."""
    grades = [
        sum(errors.held_out_percent > most for most in percents)
        for errors, percents in ((by_route, ROUTE_PERCENTS), (by_stop, STOP_PERCENTS))
        if errors and errors.held_out_percent is not None
    ]
    return (GOOD, FAIR, POOR)[max(grades)] if grades else UNTESTED
