"""Residents and jobs by zone, turned into modelled trips."""

import numpy as np
import shapely

from demand.arrays import sum_by
from demand.errors import InputError
from demand.gravity import gravity_trips
from demand.readers import names
from demand.readers.context import Context
from demand.readers.layers import Layer
from demand.readers.matrices import check_matrix_side
from demand.readers.numbers import read_counts
from demand.readers.records import ZoneTrips
from demand.readers.tables import Table
from demand.readers.zones import Zones, match_zones, mended

LAYOUT = "gravity model"


def read_activity(table: Table, layer: Layer, context: Context) -> tuple[ZoneTrips, Zones]:
    """`layer` is made from `table` itself where one file holds both the counts and the shapes."""
    columns = []
    for option, words in (("residents", names.RESIDENT_WORDS), ("jobs", names.JOB_WORDS)):
        likely = names.having(table.columns, words)
        question = f"does not make clear which column holds the {option}. Which one is it?"
        guess = likely[0] if len(likely) == 1 else None
        columns.append(context.require(option, table.columns, table.name, question, guess))
    residents, jobs = (read_counts(table, column, context) for column in columns)

    if layer.table is table:
        ids = [f"row {number}" for number in range(1, len(residents) + 1)]
        shapes = mended(layer, context)
        zones = Zones.placed_among(shapes, np.arange(len(shapes)))
    else:
        spare = [column for column in table.columns if column not in columns]
        guess = next(iter(names.having(spare, names.ID_WORDS) or spare), None)
        key = context.require("origin", table.columns, table.name, "has no zone ids.", guess)
        labels = table.labels(key)
        ids = labels.texts
        counted = ~np.array([names.is_total(text) for text in ids])
        if not counted.all():
            context.notes.warn(f"The totals row of {table.name} is left out.")
        residents, jobs = (sum_by(labels.codes, v, len(ids)) * counted for v in (residents, jobs))
        zones = match_zones(layer, ids, key, context)
    check_matrix_side(len(ids), table.name)

    known = np.flatnonzero(zones.zone >= 0)
    if not residents[known].any() or not jobs[known].any():
        raise InputError(f"{table.name} has no residents or no jobs in known zones, so no trips.")
    if lost_jobs := jobs[zones.zone < 0].sum():
        context.notes.warn(f"{lost_jobs:,.0f} job(s) lie in unknown zones and draw no trips.")
    lon, lat = shapely.get_coordinates(shapely.centroid(zones.shapes[zones.zone[known]])).T
    decay_km = context.options.decay_km
    # Residents of unknown zones stay on the diagonal, where they are counted as unplaced.
    trips = np.diag(residents)
    trips[np.ix_(known, known)] = gravity_trips(lon, lat, residents[known], jobs[known], decay_km)
    context.notes.read_as["decay_km"] = f"{decay_km:g}"
    context.notes.warn(
        "These trips are modelled, not observed: a gravity model sends each resident to a job, "
        f"with a distance decay of {decay_km:g} km."
    )
    origin, destination = np.nonzero(trips)
    return ZoneTrips(LAYOUT, ids, origin, destination, trips[origin, destination]), zones
