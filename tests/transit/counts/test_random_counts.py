"""Random counts in random layouts: sound, or damaged."""

import json
from collections import Counter

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from demand.counts.model import Boardings
from demand.counts.settings import CountSettings
from demand.errors import InputError
from demand.readers.reading import File
from tests.support.damage import damaged, pick, saved, with_odd_cells
from tests.support.files import put
from tests.support.tiers import examples
from tests.transit.counts.test_reading import FEEDS, STOPS, riders, workbook
from transit.counts.reading import read_counts

seeds = given(seed=st.integers(0, 2**32))
SERVED = [row.split(",") for row in STOPS[1:4]]
# The columns that say which stop it is, by their places in the feed's own table.
STOP_COLUMNS = [
    {"stop_id": 0},
    {"Stop Code": 1},
    {"STOP_NAME": 2},
    {"Latitude": 3, "Longitude": 4},
    {"Stop ID": 0, "Stop Name": 2},
]
DAYS = [
    ("Day Type", "Weekday", "Saturday"),
    ("service", "WKDY", "SAT"),
    ("date", "2026-03-18", "2026-03-21"),
    ("Service Date", "3/18/2026", "3/21/2026"),
    ("service_date", 20260318, 20260321),
]


def random_counts(random):
    """The rows, and the boardings by kind of day and stop."""
    stop_columns, (day_column, *days) = pick(STOP_COLUMNS, random), pick(DAYS, random)
    route = pick([1, "r1", "Route 01", "1 - Riverside", "Riverside (1)"], random)
    ons_column = pick(["ons", "Boardings", "Avg Daily Boardings"], random)
    rows = [["Route", day_column, "Direction", ons_column, *stop_columns]]
    known, has_totals = Counter(), random.random() < 0.5
    for kind, day in zip(("weekdays", "saturday"), days, strict=True):
        for stop in SERVED:
            for direction in ("East", "West"):
                ons = int(random.integers(1, 900))
                place = [stop[at] for at in stop_columns.values()]
                rows.append([route, day, direction, ons, *place])
                known[kind, stop[0]] += ons
        if has_totals:
            total = sum(ons for (its_kind, _), ons in known.items() if its_kind == kind)
            rows.append([route, day, "Total", total, *[""] * len(stop_columns)])
    return rows, known


def read(folder, data):
    return read_counts([File.at(put(folder, "counts", data))], FEEDS, CountSettings())


@examples(32)
@seeds
def test_every_layout_gives_the_counted_riders(tmp_path_factory, seed):
    random = np.random.default_rng(seed)
    rows, known = random_counts(random)
    data = workbook(Counts=rows) if random.random() < 0.2 else saved(rows, random)
    assert riders(read(tmp_path_factory.mktemp("sound"), data)) == pytest.approx(known)


@pytest.mark.slow
@examples(80)
@seeds
def test_damaged_counts_read_or_give_our_own_error(tmp_path_factory, seed):
    random = np.random.default_rng(seed)
    rows, _ = random_counts(random)
    forms = [
        saved(with_odd_cells(rows, random), random),
        damaged(saved(rows, random), random),
        damaged(workbook(Counts=rows), random),
    ]
    try:
        found = read(tmp_path_factory.mktemp("damaged"), pick([*forms, forms[0]], random))
    except InputError as error:
        found, refusal = None, str(error)
    if found is None:
        assert "counts" in refusal
        assert "gridwright-" not in refusal
        return
    json.dumps([found.report, found.stops], allow_nan=False)
    assert (Boardings.from_bytes(found.boardings.to_bytes()).rows.ons >= 0).all()
