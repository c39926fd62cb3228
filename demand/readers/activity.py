"""Residents and jobs by zone, turned into modelled trips."""

import numpy as np
import shapely

from demand.arrays import sum_by
from demand.errors import AmbiguousInputError, InputError
from demand.gravity import gravity_trips, misplaced_share
from demand.readers import names
from demand.readers.context import Context
from demand.readers.evidence.columns import Column, survey
from demand.readers.evidence.counts import is_named_as_index, is_named_as_something_else
from demand.readers.evidence.zone_ids import ZoneKeys
from demand.readers.layers import Layer
from demand.readers.matrices import check_matrix_side
from demand.readers.numbers import read_counts
from demand.readers.records import ZoneTrips
from demand.readers.tables import Table
from demand.readers.zones import Zones, match_zones, mended
from demand.wording import counted

LAYOUT = "gravity model"
STEMS = {"residents": "pop", "jobs": "emp"}
MOST_MISPLACED_SHARE = 0.001


def read_activity(table: Table, layer: Layer, context: Context) -> tuple[ZoneTrips, Zones]:
    """`layer` is made from `table` itself where one file holds both the counts and the shapes."""
    surveyed = survey(table)
    columns = [_choose(table, surveyed, option, context) for option in ("residents", "jobs")]
    residents, jobs = (read_counts(table, column, context) for column in columns)

    if layer.table is table:
        ids = [f"row {number}" for number in range(1, len(residents) + 1)]
        shapes = mended(layer, context)
        zones = Zones.placed_among(shapes, np.arange(len(shapes)))
    else:
        spare = [column for column in surveyed if column.name not in columns]
        key = context.require(
            "origin", table.columns, table.name, "has no zone ids.", likely_key(spare, layer)
        )
        labels = table.labels(key)
        ids = labels.texts
        is_zone = ~np.array([names.is_total(text) for text in ids])
        if not is_zone.all():
            context.notes.warn(f"The totals row of {table.name} is left out.")
        residents, jobs = (sum_by(labels.codes, v, len(ids)) * is_zone for v in (residents, jobs))
        zones = match_zones(layer, ids, key, context)
    check_matrix_side(len(ids), table.name)

    known = np.flatnonzero(zones.zone >= 0)
    if not residents[known].any() or not jobs[known].any():
        raise InputError(f"{table.name} has no residents or no jobs in known zones, so no trips.")
    if lost_jobs := jobs[zones.zone < 0].sum():
        jobs_draw = counted(round(lost_jobs), "job draws", "jobs draw")
        context.notes.warn(f"{jobs_draw} no trips, for lack of a known zone.")
    lon, lat = shapely.get_coordinates(shapely.centroid(zones.shapes[zones.zone[known]])).T
    decay_km = context.options.decay_km
    # Residents of unknown zones stay on the diagonal, where they are counted as unplaced.
    trips = np.diag(residents)
    modelled = gravity_trips(lon, lat, residents[known], jobs[known], decay_km)
    trips[np.ix_(known, known)] = modelled
    context.notes.read_as["decay_km"] = f"{decay_km:g}"
    context.notes.warn(
        "These trips are modelled, not observed: a gravity model sends each resident to a job, "
        f"with a distance decay of {decay_km:g} km."
    )
    if (misplaced := misplaced_share(modelled, jobs[known])) > MOST_MISPLACED_SHARE:
        context.notes.warn(
            f"The gravity model did not converge: {misplaced:.1%} of its trips end in zones that "
            "have too few jobs for them. Give a longer distance decay, or check the zones."
        )
    origin, destination = np.nonzero(trips)
    return ZoneTrips(LAYOUT, ids, origin, destination, trips[origin, destination]), zones


def countable(columns: list[Column]) -> list[Column]:
    """The columns that could count people: no rate, position, code or running number."""
    return [
        column
        for column in columns
        if column.is_numeric
        and not (column.is_sequence or column.is_code or column.is_degrees)
        and not is_named_as_something_else(column)
    ]


def _choose(table: Table, columns: list[Column], option: str, context: Context) -> str:
    words = names.RESIDENT_WORDS if option == "residents" else names.JOB_WORDS
    named = [column for column in columns if names.has(column.name, words)]
    # Models run words together, as in TOTPOP.
    named = named or [c for c in columns if STEMS[option] in c.name.lower()]
    densities = [column.name for column in named if names.is_density(column.name)]
    named = [column for column in named if column.name not in densities]
    likely = countable(named) or named
    # People come whole, and densities do not.
    likely = [column for column in likely if column.is_whole] or likely
    guess = likely[0].name if len(likely) == 1 else None
    question = f"does not make clear which column holds the {option}. Which one is it?"
    if getattr(context.options, option) is None:
        if densities and not named:
            context.notes.menus[option] = table.columns
            text = (
                f'"{densities[0]}" in {table.name} is named as a density, and not as a count of '
                f"{option}. Multiply it by each zone's area. Or which column holds the count?"
            )
            raise AmbiguousInputError(option, text, tuple(table.columns))
        choices = [
            column.name for column in (likely if likely[1:] else named or countable(columns))
        ]
        if guess is None and choices:
            context.notes.menus[option] = table.columns
            raise AmbiguousInputError(option, f"{table.name} {question}", tuple(choices))
        if guess and len(countable(named)) > 1:
            context.notes.assume(option, f"{table.name} {question}", choices, guess)
    chosen = context.require(option, table.columns, table.name, question, guess)
    warn_of_density(chosen, table, context)
    return chosen


def warn_of_density(column: str, table: Table, context: Context) -> None:
    if names.is_density(column):
        context.notes.warn(
            f'"{column}" in {table.name} is named as a density, but read as a count.'
        )


def likely_key(columns: list[Column], layer: Layer) -> str | None:
    keys = ZoneKeys(layer)

    def rank(column: Column) -> tuple[float, bool, bool]:
        known = round(
            keys.share_known(column.distinct) * len(column.distinct) / len(column.cells), 1
        )
        return known, not is_named_as_index(column.name), names.has(column.name, names.ID_WORDS)

    return max(columns, key=rank).name if columns else None
