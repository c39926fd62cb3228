"""Choose the columns that say when a trip starts."""

from demand.errors import AmbiguousInputError
from demand.readers import names
from demand.readers.context import Context
from demand.readers.evidence.columns import Column
from demand.readers.evidence.moments import TIME_OF_DAY, form_of

# A column that loses this many points is plainly about something other than the start.
PLAINLY_NOT = -2


def _points(column: Column, others: list[Column], origin: str, destination: str) -> int:
    beside = max((other.name for other in others if other is not column), key=len, default="")
    hint = names.end_hint(column.name, beside)
    points = {"origin": hint.strength, "destination": -hint.strength, None: 0}[hint.end]
    # "tap_in_time" goes with "tap_in_stop", in whatever language.
    words, here, there = ({*names.tokens(name)} for name in (column.name, origin, destination))
    points += 3 * (bool(words & here - there) - bool(words & there - here))
    points -= 3 * ("stop" in words - here or "stoptime" in words)
    return points - 4 * names.has(column.name, frozenset({"duration", "travel", "elapsed", "wait"}))


def ranked_times(columns: list[Column], origin: str = "", destination: str = "") -> dict[str, int]:
    """The columns that may hold the start, with their points, the likeliest first."""
    for forms in (TIME_OF_DAY, ("hour",), ("date",)):
        if found := [column for column in columns if form_of(column) in forms]:
            points = {
                column.name: _points(column, found, origin, destination)
                - names.has(column.name, names.BOOKING_WORDS)
                for column in found
            }
            return dict(sorted(points.items(), key=lambda item: -item[1]))
    return {}


def guess_time(ranked: dict[str, int], name: str, context: Context) -> str | None:
    if not ranked or context.options.time:
        return None
    best, *others = ranked
    rivals = [column for column in others if ranked[column] > PLAINLY_NOT]
    # The faint words "in" and "out" answer each other, and leave no doubt.
    if rivals and not (len(others) == 1 and ranked[best] == -ranked[others[0]] == names.FAINT):
        text = f"Several columns of {name} may hold the start time. Which one is it?"
        if ranked[rivals[0]] == ranked[best]:
            raise AmbiguousInputError("time", text, (best, *rivals))
        context.notes.assume("time", text, [best, *rivals], best)
    return best


def guess_date(columns: list[Column], time: str, name: str, context: Context) -> str | None:
    """Fare systems often keep the date apart from the time."""
    dates = [c for c in columns if c.name != time and form_of(c) in ("date", "stamp")]
    ranked = sorted(dates, key=lambda column: -_points(column, dates, time, ""))
    if not ranked or context.options.date_column:
        return None
    best, *others = ranked
    rivals = [
        c.name
        for c in others
        if c.cells != best.cells and _points(c, dates, time, "") > PLAINLY_NOT
    ]
    if rivals:
        text = f"Several columns of {name} may hold the date of a trip. Which one is it?"
        context.notes.assume("date_column", text, [best.name, *rivals], best.name)
    return best.name
