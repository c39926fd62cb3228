"""The sentence for each notice about counted riders."""

from reports.notices.reader import Reader, Sentence, Values
from transit.counts.riders_left import NEAR_KM


def _fit_is_poor(values: Values, reader: Reader) -> str:
    misses = " and ".join(reader.format("{percent:.0f}% by {by}", **e) for e in values["errors"])
    return (
        f"The demand fits the counts poorly: it misses those that were held out by {misses}. It "
        "says where today's riders board, but little of where they go. Treat the saving and the "
        "forecast with caution."
    )


def _riders_left(values: Values, reader: Reader) -> str:
    far = reader.units.length(NEAR_KM)
    return (
        f"It leaves {values['found']:.2f}% of counted boardings over {far} from a stop, over the "
        f"limit of {values['allowed']:g}%."
    )


COUNT_SENTENCES: dict[str, Sentence] = {
    "fit_is_poor": _fit_is_poor,
    "fit_is_untested": (
        "Too few routes and stops were counted to hold any out of the fit, so nothing shows how "
        "good it is."
    ),
    "counts_of_another_year": (
        "The counts are of {counts_year} and the feed of {feed_year}. Riders are fitted to routes "
        "that they may not have had. Use the feed of the counts' year if you can."
    ),
    "counts_of_another_network": (
        "The counts may be of another year than the feed, which is of {feed_year}: {percent:.0f}% "
        "of their boardings are on routes or at stop ids that it lacks."
    ),
    "counts_unused": (
        "{percent:.0f}% of the counted boardings are far from any stop that had service then, or "
        "on no route that ran, and are not in the fitted demand."
    ),
    "max_riders_left_percent": _riders_left,
}
