"""Notices about demand that was fitted to counts."""

from optimizer.notices import Notice, alert, note
from transit.counts.quality import POOR, UNTESTED, FitQuality

# With more of the boardings on routes or at stops that the feed lacks, the network has changed.
CHANGED_PERCENT = 3
UNUSED_PERCENT = 2


def fit_notices(quality: FitQuality) -> list[Notice]:
    notices = []
    if quality.verdict == POOR:
        errors = {"route": quality.by_route, "stop": quality.by_stop}
        held_out = {by: e.held_out_percent for by, e in errors.items() if e and e.held_out_percent}
        notices.append(
            alert("fit_is_poor", errors=[{"by": k, "percent": v} for k, v in held_out.items()])
        )
    if quality.verdict == UNTESTED:
        notices.append(note("fit_is_untested"))
    if quality.counts_year not in (None, quality.feed_year):
        years = {"counts_year": quality.counts_year, "feed_year": quality.feed_year}
        notices.append(alert("counts_of_another_year", **years))
    elif quality.unmatched_percent > CHANGED_PERCENT:
        values = {"percent": quality.unmatched_percent, "feed_year": quality.feed_year}
        notices.append(alert("counts_of_another_network", **values))
    if quality.unused_percent > UNUSED_PERCENT:
        notices.append(note("counts_unused", percent=quality.unused_percent))
    return notices
