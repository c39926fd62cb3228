"""Bring a new line's two directions together, where the search has left them far apart."""

from collections.abc import Iterator
from dataclasses import replace

from optimizer.lines.search.context import SearchContext
from optimizer.lines.search.lines import Change, SearchLine
from transit.roads.knots import apart_km

# Beyond this, a rider cannot walk to both.
FAR_APART_KM = 0.6
SHORTENING_STEPS = 12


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
            yield _exchange(line, new)


def shortenings(context: SearchContext, line: SearchLine) -> Iterator[Change]:
    """The line ends short of where its directions part, from either of its ends."""
    assert line.alignment.path
    for path in (line.alignment.path, line.alignment.path.reversed()):
        lasts = range(path.out.last - 1, 0, -max(path.out.last // SHORTENING_STEPS, 1))
        parts = (context.line_on(context.maker.cut(path, 0, last), line.per_hr) for last in lasts)
        if new := next((part for part in parts if part and not far_apart_km(context, part)), None):
            yield _exchange(line, new)


def _exchange(line: SearchLine, new: SearchLine) -> Change:
    return Change((line.alignment.key,), (replace(new, replaces=line.replaces),))
