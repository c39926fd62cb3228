"""Open Matrix files: HDF5 with matrices under /data and zone ids under /lookup."""

from dataclasses import replace

import h5py
import numpy as np

from demand.arrays import Floats, Mask
from demand.errors import AmbiguousInputError, InputError
from demand.readers.context import Context
from demand.readers.matrices import check_matrix_side, matrix_trips
from demand.readers.numbers import Numbers, checked_counts
from demand.readers.records import ZoneTrips
from demand.readers.sheets import cell_text
from demand.readers.skims import SAMPLE_ZONES, looks_like_skim
from demand.readers.sources import Source
from demand.readers.tables import PREVIEW_ROWS
from demand.wording import counted

SKIM_SAMPLE_ZONES = SAMPLE_ZONES
MAX_ID_BYTES = 256


def read_omx(source: Source, context: Context) -> ZoneTrips:
    try:
        with h5py.File(source.path, "r") as file:
            name, data = _choose_matrix(_datasets(file, "data", source), source, context)
            ids = _zone_ids(_datasets(file, "lookup", source), len(data), source, context)
            values = np.asarray(data, float)
            missing = _missing(data, values)
    except (OSError, KeyError, RuntimeError, TypeError, ValueError) as error:
        raise InputError(f"{source.name} is a damaged OMX file ({error}).") from None

    if (values[missing] != 0).any():
        context.notes.warn(
            f"{source.name} has {counted(missing.sum(), 'cell')} with its mark for a missing "
            f"value, {values[missing][0]:g}, taken as no trips."
        )
    values[missing] = 0
    shown = values[:PREVIEW_ROWS, :9]
    context.notes.preview = {
        "header": [name, *ids[:9]],
        "rows": [[ids[i], *(f"{value:g}" for value in row)] for i, row in enumerate(shown)],
    }

    def place(index: int) -> str:
        row, column = divmod(index, len(ids))
        return f"row {ids[row]}, column {ids[column]}: {values[row, column]:g}"

    numbers = Numbers(values.ravel(), np.zeros(values.size, bool))
    checked_counts(numbers, source.name, place)
    rows_are = context.options.rows or "origins"
    trips = matrix_trips(source.name, name, ids, ids, values, rows_are, context)
    return replace(trips, layout="OMX", id_column=context.notes.read_as["lookup"])


def _missing(data: h5py.Dataset, values: Floats) -> Mask:
    """The cells that equal the matrix's NA attribute, at the precision that the matrix has."""
    try:
        mark = float(np.ravel(data.attrs["NA"])[0])
    except (KeyError, IndexError, TypeError, ValueError):
        return np.zeros(values.shape, bool)
    if data.dtype.kind == "f":
        mark = float(data.dtype.type(mark))
    return np.isnan(values) if np.isnan(mark) else values == mark


def _datasets(file: h5py.File, group: str, source: Source) -> dict[str, h5py.Dataset]:
    """HDF5 can point into other files in three ways, and none of them is followed."""

    def stored(parent: h5py.Group, name: str) -> h5py.HLObject:
        if isinstance(parent.get(name, getlink=True), h5py.HardLink):
            item = parent[name]
            if not isinstance(item, h5py.Dataset) or not (item.external or item.is_virtual):
                return item
        raise InputError(f"{source.name} refers to data in other files. Export it as one file.")

    if group not in list(file) or not isinstance(parent := stored(file, group), h5py.Group):
        return {}
    items = {str(name): stored(parent, name) for name in parent}
    return {name: item for name, item in items.items() if isinstance(item, h5py.Dataset)}


def _choose_matrix(
    datasets: dict[str, h5py.Dataset], source: Source, context: Context
) -> tuple[str, h5py.Dataset]:
    square = {
        name: data
        for name, data in datasets.items()
        if data.ndim == 2 and data.shape[0] == data.shape[1] and data.dtype.kind in "fiu"
    }
    if not square:
        raise InputError(f"{source.name} holds no square matrix under /data, as OMX requires.")
    for data in square.values():
        check_matrix_side(len(data), source.name)
    corner = np.s_[:SKIM_SAMPLE_ZONES, :SKIM_SAMPLE_ZONES]
    if len(square) > 1 and context.options.count is None:
        skims = [name for name, data in square.items() if looks_like_skim(name, data[corner])]
        if skims:
            raise AmbiguousInputError(
                "count",
                f"{source.name} holds matrices that look like travel times or fares (skims), "
                f"not trips: {', '.join(skims)}. Is it the right file, and which one has trips?",
                tuple(square),
            )
    name = context.choose_one("count", list(square), source.name, "matrices")
    context.notes.read_as["count"] = name
    return name, square[name]


def _zone_ids(
    datasets: dict[str, h5py.Dataset], side: int, source: Source, context: Context
) -> list[str]:
    lookups = [
        name
        for name, data in datasets.items()
        if data.shape == (side,) and data.dtype.itemsize <= MAX_ID_BYTES
    ]
    if not lookups:
        raise InputError(
            f"{source.name} has no zone lookup for its {side:,} rows, and positions are not ids. "
            "Export it again with the zone numbers as a lookup (mapping)."
        )
    name = context.choose_one("lookup", lookups, source.name, "zone lookups")
    context.notes.read_as["lookup"] = name
    return [
        cell_text(value.decode(errors="replace") if isinstance(value, bytes) else value)
        for value in datasets[name][:].tolist()
    ]
