"""From files of people, and any files of zones, to counts on the globe."""

from collections.abc import Callable, Sequence
from dataclasses import asdict, dataclass, replace
from functools import cache
from typing import Any

import numpy as np
import shapely

from demand import limits
from demand.arrays import Floats, Mask, sum_by
from demand.errors import AmbiguousInputError, CityQuestionError, InputError
from demand.flows import Spots, joined_spots
from demand.people import People, together
from demand.readers import names
from demand.readers.activity import likely_key
from demand.readers.context import Context, Notes
from demand.readers.evidence.columns import survey
from demand.readers.evidence.points import find_points, survey_with_cell_points
from demand.readers.evidence.zone_ids import ZoneKeys
from demand.readers.headers import find_table
from demand.readers.layers import MATRIX_KINDS, Layer, open_features, point_layer, read_layer
from demand.readers.people import acs, columns
from demand.readers.people.doubles import counted_once
from demand.readers.people.settings import PeopleSettings, option_for
from demand.readers.reading import File, distinct_files, reading_context
from demand.readers.sheets import open_sheet
from demand.readers.sources import open_source
from demand.readers.stored_shapes import shape_column
from demand.readers.tables import Table
from demand.readers.zones import Zones, match_layers, mended
from demand.spread import Shapes, spread
from demand.wording import amount

Progress = Callable[[float, str], None]
# Gives the zones files of each demand that the city has, the likeliest first.
DemandZones = Callable[[], Sequence[Sequence[File]]]


@dataclass(frozen=True)
class FoundPeople:
    people: People
    report: dict[str, Any]

    @property
    def remarks(self) -> list[str]:
        assumed = (
            f'{own["text"]} Assuming "{own["assumed"]}". Settle it with {own["option"]} in [city].'
            for own in self.report["assumptions"]
        )
        return [*self.report["warnings"], *assumed]


@dataclass(frozen=True)
class _Opened:
    """`layer` is None for a table whose rows name their zones. `positions` are its coordinates."""

    table: Table
    layer: Layer | None
    positions: list[str]


def read_people(
    files: Sequence[File],
    settings: PeopleSettings,
    demand_zones: DemandZones = tuple,
    progress: Progress = lambda share, step: None,
) -> FoundPeople:
    """The demand's zones are asked for only if a table needs zones that the files do not hold."""
    files, notes = distinct_files(files, "people"), Notes()
    label = " or ".join(file.name for file in files)
    try:
        with reading_context(label, settings.as_read_options(), notes, progress) as context:
            people = _read(files, settings, demand_zones, context)
    except AmbiguousInputError as error:
        asked = error.question
        raise CityQuestionError(option_for(asked.option), asked.text, asked.choices) from None
    return FoundPeople(people, _report(people, notes))


def _read(
    files: list[File],
    settings: PeopleSettings,
    demand_zones: DemandZones,
    context: Context,
) -> People:
    context.progress(0.1, "Opening the files")
    opened = [_open(file, settings, context) for file in acs.with_tables_joined(files, context)]
    columns.check_stated([own.table for own in opened], settings)
    counting = [own for own in opened if not own.layer or columns.has_counts(own.table, settings)]
    given = [own.layer for own in opened if own.layer and own not in counting]
    counted = [own.layer for own in counting if own.layer]

    @cache
    def of_demands() -> list[list[Layer]]:
        return [[_layer_of(file, context) for file in own] for own in demand_zones()]

    def zones_for(table: Table) -> list[Layer]:
        """The first set of zones that holds its ids. Failing that, the first that there is."""
        for layers in (given, counted):
            if _holds_ids(layers, table):
                return layers
        if given:
            return given
        fitting = [layers for layers in of_demands() if _holds_ids(layers, table)]
        return next(filter(None, [*fitting, counted, *of_demands()]), [])

    context.progress(0.5, "Placing the people")
    parts = [
        _placed(own, [] if own.layer else zones_for(own.table), settings, context)
        for own in counting
    ]
    if not any(own.residents.any() for own in parts):
        amounts = (columns.numeric(survey(own.table)) for own in opened)
        choices = tuple(column.name for own in amounts for column in own)
        raise AmbiguousInputError("residents", "No column of residents was found.", choices)
    people = together(counted_once(parts, [own.table.name for own in counting], context.notes))
    mend = "Name those to keep in people_groups."
    limits.check_count(len(people.groups), columns.MOST_GROUPS, "groups", files[0].name, mend)
    if not people.jobs.any():
        context.notes.warn("No column of jobs was found, so access to jobs is not measured.")
    return people


def _open(file: File, settings: PeopleSettings, context: Context) -> _Opened:
    source = open_source(file.path, file.name, "layer", context)
    if source.kind in MATRIX_KINDS:
        raise InputError(f"{file.name} is {MATRIX_KINDS[source.kind]}, and counts no people.")
    opened = open_features(source, "layer", context)
    if isinstance(opened, Layer):
        return _Opened(opened.table, opened.on_globe(context), [])
    if opened is None:
        sheet = open_sheet(source, "layer", context)
        if not any(map(any, sheet.head())):
            raise InputError(f"{sheet.name} is empty, or starts with a great many blank rows.")
        opened = find_table(sheet, columns.is_header, context)
    limits.check_count(opened.row_count(), limits.MAX_ZONES, "rows", file.name, "Keep your own.")
    if names.names_trips(opened.columns) and not columns.has_counts(opened, settings):
        raise InputError(f"{file.name} looks like a table of trips. Upload it as demand.")
    if not _has_positions(opened, settings):
        return _Opened(opened, None, [])
    layer = point_layer(opened, context).on_globe(context)
    return _Opened(opened, layer, [context.notes.read_as.get(f"zone_{axis}", "") for axis in "xy"])


def _has_positions(table: Table, settings: PeopleSettings) -> bool:
    if settings.people_zone_x in table.columns or names.names_points(table.columns):
        return True
    surveyed = survey_with_cell_points(table)
    pairs = [] if columns.census_key(table) else find_points(surveyed, at_least=1)
    is_degrees = any(own.x.is_degrees and own.y.is_degrees for own in pairs)
    return is_degrees or shape_column(surveyed) is not None


def _layer_of(file: File, context: Context) -> Layer:
    source = open_source(file.path, file.name, "layer", context)
    return read_layer(source, context).on_globe(context)


def _guessed_key(table: Table, layers: list[Layer]) -> str | None:
    guesses = (likely_key(columns.could_be_keys(table), layer) for layer in layers)
    return columns.census_key(table) or next(filter(None, guesses), None)


def _holds_ids(layers: list[Layer], table: Table) -> bool:
    key = _guessed_key(table, layers)
    ids = table.labels(key).texts if key else []
    return bool(ids) and any(ZoneKeys(own).share_known(ids) for own in layers)


def _placed(
    opened: _Opened, layers: list[Layer], settings: PeopleSettings, context: Context
) -> People:
    table, positions = opened.table, opened.positions
    if opened.layer:
        shapes = mended(opened.layer, context)
        zones, is_total = Zones.placed_among(shapes, np.arange(len(shapes))), _totals(table)
    else:
        key = _key(table, layers, context)
        labels, positions = table.labels(key), [key]
        matched = _matched(table, layers, labels.texts, key, context)
        zones = replace(matched, zone=matched.zone[labels.codes])
        is_total = np.array([names.is_total(text) for text in labels.texts])[labels.codes]
        if len(labels.texts) < len(labels.codes):
            context.notes.warn(
                f"Some zones have several rows in {table.name}, which are added up. If the rows "
                "are for different years, keep one year."
            )

    counts = columns.read_columns(table, positions, settings, context)
    _note_unused(table, [*positions, *counts.used], context)
    is_known = zones.zone >= 0
    if (is_total & ~is_known).any():
        context.notes.warn(f"The totals row of {table.name} is left out.")
    used, place = np.unique(zones.zone[is_known], return_inverse=True)

    def by_place(values: Floats | None, what: str) -> Floats:
        if values is None:
            return np.zeros(len(used))
        if what and (lost := values[~is_known & ~is_total].sum()):
            context.notes.warn(
                f"{amount(lost)} {what} ({lost / values[~is_total].sum():.1%}) of {table.name} "
                "have no position or an unknown zone, and are left out."
            )
        return sum_by(place, values[is_known], len(used))

    if not len(used):
        raise InputError(f"No row of {table.name} has a position that can be used.")
    return People(
        spots=_spots(zones.shapes[used]),
        residents=by_place(counts.residents, "residents"),
        jobs=by_place(counts.jobs, "jobs"),
        groups={name: by_place(values, "") for name, values in counts.groups.items()},
        counts_jobs=counts.are_jobs,
    )


def _totals(table: Table) -> Mask:
    labels = table.labels(table.columns[0])
    return np.array([names.is_total(text) for text in labels.texts])[labels.codes]


def _key(table: Table, layers: list[Layer], context: Context) -> str:
    if not layers:
        raise InputError(
            f"{table.name} does not say where its rows lie. Give a zones file with it: for LODES, "
            "the state's crosswalk."
        )
    guess = _guessed_key(table, layers)
    return context.require("origin", table.columns, table.name, "has no zone ids.", guess)


def _matched(
    table: Table, layers: list[Layer], ids: list[str], key: str, context: Context
) -> Zones:
    """Of several zones files, those that hold none of these ids belong to another table."""
    fitting = [own for own in layers if ZoneKeys(own).share_known(ids)]
    if not fitting and not context.options.zone_id:
        raise InputError(
            f'{" and ".join(own.table.name for own in layers)}: no zone matches "{key}" of '
            f'{table.name}, such as "{ids[0][:30]}". Give its own zones file with it: for LODES, '
            "the crosswalk of the same release."
        )
    return match_layers(fitting or layers, ids, key, context)


def _note_unused(table: Table, used: list[str], context: Context) -> None:
    unused = [own.name for own in columns.numeric(survey(table)) if own.name not in used]
    if unused and not (columns.lodes_key(table) or acs.total_column(table.columns)):
        more = f" and {len(unused) - 12} more" if len(unused) > 12 else ""
        context.notes.warn(
            f"These columns of {table.name} are not taken for groups of residents: "
            f"{', '.join(unused[:12])}{more}."
        )


def _spots(shapes: Shapes) -> Spots:
    """Zones are spread over their land. Points stay exactly where they are."""
    is_land = shapely.area(shapes) > 0
    points = Spots.at(*shapely.get_coordinates(shapely.centroid(shapes[~is_land])).T)
    parts = [(points, len(points.x))]
    if is_land.any():
        parts.append((spread(shapes, np.flatnonzero(is_land)), int(is_land.sum())))
    spots = joined_spots(parts)
    points_first = np.argsort(is_land, kind="stable")
    return replace(spots, place=points_first[spots.place])


def _report(people: People, notes: Notes) -> dict[str, Any]:
    notes.read_as["groups"] = ", ".join(people.groups) or "none"
    return {
        "residents": float(people.residents.sum()),
        "jobs": float(people.jobs.sum()),
        "groups": [
            {"name": name, "people": float(members.sum())}
            for name, members in people.groups.items()
        ],
        "places": len(people.residents),
        "read_as": {option_for(name): value for name, value in notes.read_as.items()},
        "menus": {option_for(name): [*dict.fromkeys(own)] for name, own in notes.menus.items()},
        "assumptions": [
            asdict(own) | {"option": option_for(own.option)} for own in notes.questions
        ],
        "warnings": notes.warnings,
    }
