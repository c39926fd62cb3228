"""Bring a new line's two directions together, where the search has left them far apart."""

from collections.abc import Iterator

from optimizer.lines.search.context import SearchContext
from optimizer.lines.search.lines import Change, SearchLine
from transit.roads.knots import apart_km

# Beyond this, a rider cannot walk to both.
FAR_APART_KM = 0.6


def far_apart_km(context: SearchContext, line: SearchLine) -> float | None:
    """None for a route of today's, and for a line whose directions keep together."""
    if line.alignment.today or not (path := line.alignment.path):
        return None
    return found if (found := apart_km(path, context.point_km)) > FAR_APART_KM else None


def rejoinings(context: SearchContext, line: SearchLine) -> Iterator[Change]:
    """Either direction is kept, and the other made again beside it."""
    if not (path := line.alignment.path) or not far_apart_km(context, line):
        return
    for run in (path.out, path.back):
        new = context.line_on(context.maker.with_return(run), line.per_hr)
        if new and not far_apart_km(context, new):
            added = SearchLine(new.alignment, new.per_hr, line.replaces)
            yield Change((line.alignment.key,), (added,))
