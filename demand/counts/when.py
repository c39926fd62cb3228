"""The kind of day and the time of day of each row of counts, and how many days it stands for."""

import datetime
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from demand.arrays import Floats, Ints, Mask
from demand.counts.columns import day_in
from demand.counts.model import NOT_GIVEN, SATURDAY, SUNDAY, WEEKDAYS, grouped
from demand.counts.settings import CountSettings
from demand.counts.times import (
    Span,
    clock_span,
    day_key,
    day_kind,
    parse_named_span,
    span_text,
    usual_span,
)
from demand.errors import AmbiguousInputError, CityQuestionError, InputError
from demand.readers.clocks import DATES, FIRST_DAY, UNKNOWN
from demand.readers.context import Context
from demand.readers.tables import Labels, Table

# A year's riders are commonly about those of so many weekdays.
WEEKDAYS_A_YEAR = 300
KIND_OF_WEEKDAY = np.array([WEEKDAYS] * 5 + [SATURDAY, SUNDAY])


@dataclass(frozen=True)
class Days:
    """By row. `kind` is NOT_GIVEN for a day of no known kind, and `which` tells days apart."""

    kind: Ints
    which: Ints
    year: int | None = None
    # For counts that are totals over some dates: how many days of their kind each stands for.
    length: Floats | float = 1.0

    def shares(self, group: Ints, is_counted: Mask) -> Floats:
        """What makes each group's rows add up to its mean over the days on which it was counted."""
        of_kind, _ = grouped(group, self.kind)
        rows = np.flatnonzero(is_counted)
        _, first = grouped(of_kind[rows], self.which[rows])
        days = np.bincount(of_kind[rows[first]], minlength=of_kind.max() + 1)
        return 1 / (np.maximum(days, 1)[of_kind] * self.length)


def days_in(table: Table, column: str, context: Context) -> Days:
    labels = table.labels(column)
    if (dates := _dates(labels, table, column, context)) is not None:
        is_known = dates != UNKNOWN
        weekday = (np.where(is_known, dates, 0) + FIRST_DAY.weekday()) % 7
        kind = np.where(is_known, KIND_OF_WEEKDAY[weekday], NOT_GIVEN)
        middle = FIRST_DAY + datetime.timedelta(int(np.median(dates[is_known])))
        which = np.unique(dates, return_inverse=True)[1]
        return Days(kind[labels.codes], which[labels.codes], middle.year)
    kinds = [day_kind(text, is_whole_cell=True) for text in labels.texts]
    kind = np.array([NOT_GIVEN if found is None else found for found in kinds])
    which = np.unique([*map(day_key, labels.texts)], return_inverse=True)[1]
    return Days(kind[labels.codes], which[labels.codes])


def days_between(table: Table, first: str, last: str, context: Context) -> Days:
    """For totals from one date to another, as GTFS-ride's ridership.txt has them."""
    days, ends = days_in(table, first, context), []
    for column in (first, last):
        labels = table.labels(column)
        dates = _dates(labels, table, column, context)
        if dates is None or (dates == UNKNOWN).any():
            raise InputError(f'{table.name} has rows with no date in column "{column}".')
        ends.append(dates[labels.codes])
    is_long = ends[1] > ends[0]
    if is_long.any():
        context.notes.warn(
            f"{table.name} has totals over several dates. They are taken to be spread as a year's "
            f"are, which has the riders of {WEEKDAYS_A_YEAR} weekdays."
        )
    length = np.where(is_long, (ends[1] - ends[0] + 1) * WEEKDAYS_A_YEAR / 365, 1)
    return replace(days, kind=np.where(is_long, WEEKDAYS, days.kind), length=length)


def _dates(labels: Labels, table: Table, column: str, context: Context) -> Ints | None:
    """By distinct text, in days. None for a column that holds no dates."""
    orders = [order for order in DATES if context.options.date_order in (None, order)]
    readings = [np.array([day_in(text, o) for text in labels.texts]) for o in orders]
    best, *rivals = sorted(readings, key=lambda days: (days == UNKNOWN).sum())
    if (best == UNKNOWN).all():
        return None
    for rival in rivals:
        if (rival != best).any() and (rival == UNKNOWN).sum() == (best == UNKNOWN).sum():
            text = f"In {table.name}, {table.place(0, column)}: is the day or the month first?"
            raise AmbiguousInputError("date_order", text, tuple(DATES))
    return best


def spans_of(texts: Sequence[str], name: str, settings: CountSettings, context: Context) -> Ints:
    """`[text]` is its first minute and its end. A blank is NOT_GIVEN."""
    stated = dict(map(parse_named_span, settings.boardings_periods or ()))
    spans: list[Span] = []
    assumed = {}
    for text in texts:
        span = stated.get(text.casefold()) or clock_span(text)
        if not span and (span := usual_span(text)):
            assumed[text] = span
        if not span and text:
            question = f'{name} has a time of day "{text[:40]}". Which hours is that?'
            raise CityQuestionError(
                "boardings_periods", f'{question} Say it like "{text[:40]} = 6-9".'
            )
        spans.append(span or (NOT_GIVEN, NOT_GIVEN))
    if assumed:
        in_order = sorted(assumed.items(), key=lambda named: named[1])
        listed = ", ".join(f"{text} = {span_text(span)}" for text, span in in_order)
        context.notes.warn(
            f"{name} does not give the hours of its periods. They are taken to be: {listed}. "
            "Others can be stated as boardings_periods."
        )
    return np.array(spans, np.int32).reshape(-1, 2)
