"""From an agency's files of counts to one set of boardings."""

import re
from collections.abc import Callable, Sequence
from dataclasses import replace
from pathlib import PurePosixPath

import numpy as np

from demand.counts import model
from demand.counts.columns import says
from demand.counts.model import NOT_GIVEN, Boardings, CountedStop, Rows
from demand.counts.names import FeedNames, plain_key, route_key
from demand.counts.opening import tables_of
from demand.counts.settings import COUNT_OPTIONS, CountSettings, count_option_for
from demand.counts.table_reading import TableCounts, TableReader
from demand.counts.times import DAY_WORDS, day_kind
from demand.counts.when import WEEKDAYS_A_YEAR
from demand.errors import AmbiguousInputError, CityQuestionError, InputError
from demand.readers.context import Context, Notes
from demand.readers.layers import Layer
from demand.readers.reading import File, distinct_files, reading_context
from demand.wording import amount

WEEKDAYS_IN = {"year": WEEKDAYS_A_YEAR, "month": WEEKDAYS_A_YEAR // 12}
PER_WORDS = {
    "year": r"\b(annual|yearly|per year)\b",
    "month": r"\b(monthly|per month)\b",
    model.PER_HOUR: r"\b(hourly|per (hour|hr))\b",
}
DAY_NAMES = ("weekdays", "Saturdays", "Sundays")
COLUMN_OPTIONS = COUNT_OPTIONS[:6]
# Two files that share more than this part of one's boardings count the same riders.
MOST_SHARED = 0.05


def read_count_files(
    files: Sequence[File],
    known: FeedNames,
    settings: CountSettings,
    notes: Notes,
    progress: Callable[[float, str], None] = lambda share, step: None,
) -> Boardings:
    files = distinct_files(files, "counts")
    label = " or ".join(file.name for file in files)
    tables: list[TableCounts] = []
    try:
        with reading_context(label, settings.table_options(), notes, progress) as context:
            for file, day in zip(files, _stated_days(files, settings), strict=True):
                progress(0.1 + 0.7 * files.index(file) / len(files), "Reading the counts")
                tables += _read_file(file, day, known, settings, context)
    except AmbiguousInputError as error:
        asked = error.question
        raise CityQuestionError(count_option_for(asked.option), asked.text, asked.choices) from None

    for question in notes.questions:
        option = count_option_for(question.option)
        notes.warn(f'{question.text} It is taken to be "{question.assumed}"; {option} settles it.')
    notes.questions = []
    counts = _per_day_or_hour(_together(tables, notes), settings, notes)
    if not counts.rows.ons.any():
        raise InputError(f"{label} counts no boardings.")
    if len(counts.days) > 1:
        totals = (f"{amount(counts.on(d).ons.sum())} on {DAY_NAMES[d]}" for d in counts.days)
        notes.warn(f"Kinds of day are kept apart. The counts have {', '.join(totals)}.")
    year = settings.boardings_year or counts.year or _year_in(label)
    return replace(counts, year=int(year) if year else None, warnings=notes.warnings)


def _stated_days(files: Sequence[File], settings: CountSettings) -> list[int | None]:
    if not (stated := settings.boardings_days):
        return [None] * len(files)
    days = [day_kind(word) for word in stated]
    if len(days) != len(files) or None in days:
        text = f"Each of the {len(files)} files needs one of {', '.join(DAY_WORDS)}."
        raise CityQuestionError("boardings_days", text)
    return days


def _read_file(
    file: File, day: int | None, known: FeedNames, settings: CountSettings, context: Context
) -> list[TableCounts]:
    tables = []
    for part, opened in tables_of(file, context):
        table = opened.table if isinstance(opened, Layer) else opened
        context.notes.preview = table.preview()
        context.notes.menus |= dict.fromkeys(COLUMN_OPTIONS, table.columns)
        names = (part, PurePosixPath(file.name.replace("\\", "/")).name)
        named_day = next((d for d in (day, *map(day_kind, names)) if d is not None), None)
        tables.append(TableReader(opened, named_day, known, settings, context).read())
    return tables


def _together(tables: list[TableCounts], notes: Notes) -> Boardings:
    """Tables by stop come first, since one by route alone may only be their totals."""
    tables = sorted(tables, key=lambda table: (table.counts.rows.stop == NOT_GIVEN).all())
    routes: dict[str, int] = {}
    stops: dict[CountedStop, int] = {}
    parts: list[tuple[str, Rows]] = []
    for table in tables:
        counts, rows = table.counts, table.counts.rows
        rows = replace(
            rows,
            route=_renumbered(rows.route, counts.routes, routes, route_key),
            stop=_renumbered(rows.stop, counts.stops, stops, _stop_identity),
        )
        for name, earlier in parts:
            rows = _without_repeats(table.name, rows, name, earlier, notes)
        parts.append((table.name, rows))
    rows = Rows.joined([rows for _, rows in parts]).summed()
    year = next((table.counts.year for table in tables if table.counts.year), None)
    first = tables[0].counts
    return replace(first, routes=list(routes), stops=list(stops), rows=rows, year=year)


def _stop_identity(stop: CountedStop) -> object:
    return plain_key(stop.key) or stop


def _renumbered(
    codes: np.ndarray, labels: Sequence, so_far: dict, identity: Callable[..., object]
) -> np.ndarray:
    """`so_far` gains the labels in use that it lacks, as they are first written."""
    number_of = {identity(label): number for label, number in so_far.items()}
    numbers = np.full(len(labels) + 1, NOT_GIVEN)
    for code in np.unique(codes[codes != NOT_GIVEN]).tolist():
        label = labels[code]
        if identity(label) not in number_of:
            number_of[identity(label)] = so_far[label] = len(so_far)
        numbers[code] = number_of[identity(label)]
    return numbers[codes]


def _without_repeats(name: str, rows: Rows, other: str, earlier: Rows, notes: Notes) -> Rows:
    """Files may split the routes, the days or the hours among them, but not count any twice."""
    both = Rows.joined([earlier, rows])
    splits = ("route", "stop", "start_min")
    shared = [
        key for key in splits if all((getattr(r, key) != NOT_GIVEN).any() for r in (rows, earlier))
    ]
    group, _ = model.grouped(both.day, *(getattr(both, key) for key in shared))
    is_repeat = np.isin(group[len(earlier) :], group[: len(earlier)])
    if rows.ons[is_repeat].sum() <= MOST_SHARED * rows.ons.sum():
        return rows
    if (rows.stop == NOT_GIVEN).all() and (earlier.stop != NOT_GIVEN).any():
        notes.warn(
            f"{amount(rows.ons[is_repeat].sum())} boardings in {name} are on routes that {other} "
            "counts by stop, and are left out as its totals."
        )
        return rows.only(~is_repeat)
    day = DAY_NAMES[int(rows.day[is_repeat][0])]
    raise CityQuestionError(
        "boardings_days",
        f"{other} and {name} both count the same routes or stops on {day}, and adding them would "
        "count riders twice. Leave one out, or say which kind of day each file is for.",
    )


def _per_day_or_hour(counts: Boardings, settings: CountSettings, notes: Notes) -> Boardings:
    column, rows = counts.read_as["boardings_count"], counts.rows
    said = (per for per, words in PER_WORDS.items() if says(column, words))
    per = settings.boardings_per or next(said, model.PER_DAY)
    times = np.ones(len(rows))
    if per in WEEKDAYS_IN:
        times /= WEEKDAYS_IN[per]
        notes.warn(f"A {per}'s counts are taken to be those of {WEEKDAYS_IN[per]} weekdays.")
    is_timed = rows.start_min != NOT_GIVEN
    if per == model.PER_HOUR:
        times[is_timed] = (rows.end_min - rows.start_min)[is_timed] / 60
    return replace(
        counts,
        rows=replace(rows, ons=rows.ons * times, offs=rows.offs * times),
        per=model.PER_HOUR if per == model.PER_HOUR and not is_timed.any() else model.PER_DAY,
        read_as=counts.read_as | {"boardings_per": per},
    )


def _year_in(label: str) -> str | None:
    names = (PurePosixPath(name).name for name in label.split(" or "))
    years = {year for name in names for year in re.findall(r"(?<!\d)20[0-4]\d(?!\d)", name)}
    return years.pop() if len(years) == 1 else None
