"""Tables with one row per pair of zones, per pair of points, or per trip."""

import numpy as np

from demand.arrays import Floats, Mask
from demand.errors import AmbiguousInputError, InputError
from demand.readers import names
from demand.readers.context import Context
from demand.readers.coordinates import read_coordinate
from demand.readers.numbers import is_numeric_column, read_counts
from demand.readers.options import ONE_TRIP_A_ROW
from demand.readers.records import PointTrips, ZoneTrips
from demand.readers.tables import Table
from demand.readers.times import per_average_hour, time_column

POINT_OPTIONS = {
    f"{end}_{axis}": (axis, end) for end in ("origin", "destination") for axis in ("x", "y")
}
EVERY_ROW = "everything"
# A column with more values than this holds names, where "All Saints" is no total.
MAX_CATEGORIES = 15
LODES_COLUMNS = {"wgeocode", "hgeocode", "s000"}


def read_long_table(table: Table, has_zones: bool, context: Context) -> ZoneTrips | PointTrips:
    options = context.options
    guesses = {
        option: names.coordinate_column(table.columns, axis, end)
        for option, (axis, end) in POINT_OPTIONS.items()
    }
    has_ids = all(names.id_columns(table.columns, end) for end in names.ENDS)
    wants_points = any(getattr(options, option) for option in POINT_OPTIONS) or (
        any(guesses.values()) and not options.origin and not (has_zones and has_ids)
    )
    if not wants_points:
        return _zone_trips(table, context)
    if has_zones:
        context.notes.warn(f"{table.name} has its own coordinates, so the zones file is not used.")
    return _point_trips(table, guesses, context)


def _point_trips(table: Table, guesses: dict[str, str | None], context: Context) -> PointTrips:
    named_km = bool(
        names.having(table.columns, frozenset({"km"}), names.AXES["x"] | names.AXES["y"])
    )
    columns = []
    for option, (axis, end) in POINT_OPTIONS.items():
        usual = f"{option}_km" if named_km else f"{end}_{'lon' if axis == 'x' else 'lat'}"
        question = f'is missing a column like "{usual}". Which one holds it?'
        columns.append(
            context.require(option, table.columns, table.name, question, guesses[option])
        )
    _check_distinct(columns, table)
    in_km = len(names.having(columns, frozenset({"km"}))) == len(columns)
    trips = _trips(table, columns, context, needs_count=in_km)
    x, y = (
        np.concatenate([read_coordinate(table, column, context) for column in pair])
        for pair in (columns[0::2], columns[1::2])
    )
    blank = np.isnan(x + y).reshape(2, -1)
    last = len(trips) - 1
    if last > 1 and blank[:, last].all() and np.isclose(trips[last], trips[:last].sum()):
        context.notes.warn(f"The last row of {table.name} is a total, and is left out.")
        trips[last] = 0
    return PointTrips(x, y, trips, in_km)


def _zone_trips(table: Table, context: Context) -> ZoneTrips:
    context.notes.menus.update(origin=table.columns, destination=table.columns)
    columns = []
    for end in names.ENDS:
        likely = [name for name in names.id_columns(table.columns, end) if name not in columns]
        question = f"is missing a column for the {end} zone, or its header row. Which holds it?"
        columns.append(
            context.require(end, table.columns, table.name, question, next(iter(likely), None))
        )
        if len(likely) > 1 and getattr(context.options, end) is None:
            text = f"Several columns of {table.name} may name the {end}. Which one is it?"
            context.notes.assume(end, text, likely, likely[0])
    _check_distinct(columns, table)
    trips = _trips(table, columns, context, needs_count=False)

    origins, destinations = (table.labels(column) for column in columns)
    ids = sorted({*origins.texts, *destinations.texts})
    position = {text: index for index, text in enumerate(ids)}
    origin, destination = (
        np.array([position[text] for text in labels.texts], np.int32)[labels.codes]
        for labels in (origins, destinations)
    )
    is_total = np.array([not text[:1].isdigit() and names.is_total(text) for text in ids])
    totals = is_total[origin] | is_total[destination]
    if totals.any():
        context.notes.warn(f"{totals.sum():,} row(s) of {table.name} are totals, and are left out.")
        trips[totals] = 0
    layout = "LODES" if _is_lodes(table) else "long table"
    return ZoneTrips(layout, ids, origin, destination, trips, columns[0])


def _check_distinct(columns: list[str], table: Table) -> None:
    for column in columns:
        if columns.count(column) > 1:
            raise InputError(f'Column "{column}" of {table.name} is chosen for two things.')


def _is_lodes(table: Table) -> bool:
    return {*map(names.squashed, table.columns)} >= LODES_COLUMNS


def _trips(table: Table, used: list[str], context: Context, *, needs_count: bool) -> Floats:
    timed = time_column(table)
    spare = [column for column in table.columns if column not in used]
    guess = None if context.options.count else _guess_count(table, spare, timed, context)
    if guess == ONE_TRIP_A_ROW and needs_count:
        guess = None
    question = 'is missing a column like "trips". Which one holds the counts?'
    column = context.require("count", [*spare, ONE_TRIP_A_ROW], table.name, question, guess)
    if column == ONE_TRIP_A_ROW:
        trips = np.ones(table.row_count())
    else:
        trips = read_counts(table, column, context)
    categories = [] if column == ONE_TRIP_A_ROW else [name for name in spare if name != column]
    trips = trips * _kept_rows(table, categories, context)

    if context.options.days or context.options.hours:
        return per_average_hour(table, trips, context)
    if context.choose("time", table.columns, table.name, timed) is None:
        del context.notes.menus["time"]
    else:
        context.notes.warn(
            f"All the trips of {table.name} are counted, whenever they start. "
            "Choose days and hours to get trips per average hour."
        )
    return trips


def _kept_rows(table: Table, spare: list[str], context: Context) -> Mask | bool:
    """Rows for "all" modes beside rows for each would count every trip twice."""
    only = context.options.only
    if only is None:
        for column in spare:
            values = sorted({*table.sample(column)} - {""})
            if 1 < len(values) <= MAX_CATEGORIES and any(names.is_all(value) for value in values):
                raise AmbiguousInputError(
                    "only",
                    f'Column "{column}" of {table.name} has totals among its rows. Which count?',
                    (*(f"{column}={value}" for value in values), EVERY_ROW),
                )
        return True
    context.notes.read_as["only"] = only
    if only.lower() == EVERY_ROW:
        return True
    name, _, value = (part.strip().casefold() for part in only.partition("="))
    for column in (column for column in table.columns if column.casefold() == name):
        labels = table.labels(column)
        kept = np.array([text.casefold() == value for text in labels.texts])[labels.codes]
        if kept.any():
            context.notes.read_as["only"] += f" ({kept.sum():,} of {len(kept):,} rows)"
            return kept
    raise AmbiguousInputError("only", f'No row of {table.name} has "{only}". Give column=value.')


def _guess_count(table: Table, spare: list[str], timed: str | None, context: Context) -> str:
    named = names.count_columns(spare)
    if _is_lodes(table):
        return next(column for column in spare if names.squashed(column) == "s000")
    if timed and not named:
        return ONE_TRIP_A_ROW
    others = [
        column
        for column in spare
        if column not in named and names.may_count(column) and is_numeric_column(table, column)
    ]
    candidates = named or others
    text = f"{table.name} has several columns that may count trips. Which one is it?"
    if len(candidates) > 1:
        context.notes.menus["count"] = [*spare, ONE_TRIP_A_ROW]
        raise AmbiguousInputError("count", text, (*named, *others, ONE_TRIP_A_ROW))
    guess = next(iter(candidates), ONE_TRIP_A_ROW)
    if not named:
        text = f'{table.name} has no column named like "trips". Which one counts them, if any?'
    if others or not named:
        context.notes.assume("count", text, [*named, *others, ONE_TRIP_A_ROW], guess)
    return guess
