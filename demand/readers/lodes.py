"""What a planner must know about the US Census Bureau's LODES files."""

import re
from collections.abc import Sequence

import numpy as np

from demand.arrays import Mask, sum_by
from demand.errors import InputError
from demand.readers import names
from demand.readers.context import Context
from demand.readers.layers import Layer
from demand.readers.records import ZoneTrips
from demand.readers.zones import Zones, match_layers

LAYOUT = "LODES"
LODES_COLUMNS = {"wgeocode", "hgeocode", "s000"}
BLOCK_DIGITS, TRACT_DIGITS, COUNTY_DIGITS, STATE_DIGITS = 15, 11, 5, 2
# A crosswalk cut to a city's edge also lacks a few blocks of its tracts.
MAX_MISSING_SHARE = 0.1
LACKS_OTHER_STATES = (
    "LODES main files lack commuters who live in other states. To count them, add the aux file "
    "to the trips, and those states' crosswalks to the zones."
)


def is_lodes(columns: Sequence[str]) -> bool:
    return {*map(names.squashed, columns)} >= LODES_COLUMNS


def total_column(columns: Sequence[str]) -> str:
    return next(column for column in columns if names.squashed(column) == "s000")


def _prefixes(ids: Sequence[str], digits: int) -> np.ndarray:
    return np.array([text.zfill(BLOCK_DIGITS)[:digits] for text in ids])


def match_blocks(layers: Sequence[Layer], records: ZoneTrips, context: Context) -> Zones:
    """Match the blocks, and say what the files lack."""
    faults = [
        _wrong_vintage(records, layer.table.labels(key).texts, key, layer.table.name)
        for layer in layers
        for key in layer.table.columns
        if all(re.fullmatch(r"\d{14,15}", text) for text in layer.table.sample(key, 20))
    ]
    fault = faults[0] if len(layers) == 1 and faults and all(faults) else None
    try:
        zones = match_layers(layers, records.ids, records.id_column, context)
    except InputError:
        if fault is None:
            raise
        raise InputError(fault) from None
    if fault:
        context.notes.warn(fault)
    _check_states(records, zones.zone < 0, context)
    return zones


def _check_states(records: ZoneTrips, unknown: Mask, context: Context) -> None:
    state = _prefixes(records.ids, STATE_DIGITS)
    code = np.unique(state, return_inverse=True)[1]
    crossing = code[records.origin] != code[records.destination]
    if not crossing.any():
        context.notes.warn(LACKS_OTHER_STATES)
    elif crossing.all():
        context.notes.warn(
            "A LODES aux file holds only commuters from other states. Add the main file to it."
        )
    jobs = sum_by(
        code[records.origin], records.trips * (crossing & unknown[records.origin]), len(code)
    )
    if jobs.any():
        worst = [state[code == index][0] for index in np.argsort(-jobs)[:3] if jobs[index]]
        states = "state" if len(worst) == 1 else "states"
        context.notes.warn(
            f"{jobs.sum():,.0f} commuters live in states that the zones do not cover, most of them "
            f"in {states} {', '.join(worst)} by FIPS code. Add those crosswalks to the zones."
        )


def _wrong_vintage(records: ZoneTrips, known: Sequence[str], key: str, name: str) -> str | None:
    """Each census numbers the blocks afresh, so the wrong one's lacks blocks of its own tracts."""
    workplaces = [records.ids[index] for index in np.unique(records.destination)]
    blocks = {*_prefixes(known, BLOCK_DIGITS)}
    missing = np.array([block not in blocks for block in _prefixes(workplaces, BLOCK_DIGITS)])
    covered = np.isin(_prefixes(workplaces, TRACT_DIGITS), _prefixes(known, TRACT_DIGITS))
    if not covered.any() and missing.all():
        covered = np.isin(_prefixes(workplaces, COUNTY_DIGITS), _prefixes(known, COUNTY_DIGITS))
    if not covered.any() or missing[covered].mean() <= MAX_MISSING_SHARE:
        return None
    year = re.search(r"20[012]0", key)
    return (
        f"The crosswalk {name}{f' has the blocks of {year[0]}, and' if year else ''} lacks "
        f"{missing[covered].mean():.0%} of the workplace blocks in its area, so it seems to be of "
        "the wrong vintage. LODES 8 goes with the blocks of 2020, and LODES 7 with those of 2010: "
        "take the crosswalk from the same folder as the trips."
    )
