import contextlib
import gzip

import duckdb
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from demand.errors import InputError
from demand.readers import placing
from optimizer.grid.preparation import prepare
from optimizer.scenario import parse_scenario
from tests.demand.readers.test_formats import TRIPS, ZONES
from tests.demand.readers.test_layouts import VALUES, omx
from tests.demand.readers.test_saved_forms import workbook
from tests.demand.readers.test_zones import write_map, zipped_shapefile
from tests.support.damage import damaged
from tests.support.files import COORDINATES, LONG, MATRIX, geojson, put, read, square, text

seeds = st.integers(0, 2**32)


@pytest.mark.slow
@settings(max_examples=25)
@given(seed=seeds, outline=st.sampled_from(["auto", "none"]), rotation_deg=st.floats(-90, 90))
def test_trips_are_conserved_from_file_to_profiles(tmp_path_factory, seed, outline, rotation_deg):
    random = np.random.default_rng(seed)
    corners = random.uniform(0, 0.08, (8, 2)) + np.array([8.5, 47.3])
    zones = geojson([({"id": f"z{n}"}, square(*at, 0.01)) for n, at in enumerate(corners)])
    ends = random.integers(0, 9, (40, 2))  # There is no zone 8.
    counts = (10 ** random.uniform(-2, 4, 40)).round(4)
    rows = [[f"z{o}", f"z{d}", count] for (o, d), count in zip(ends, counts, strict=True)]
    reading = read(tmp_path_factory.mktemp("town"), [LONG[0], *rows], zones)

    known = counts[(ends < 8).all(axis=1)].sum()
    assert reading.report["trips"] == pytest.approx(known)
    assert reading.report["unplaced_trips"] == pytest.approx(counts.sum() - known, abs=1e-6)
    area = {"outline": outline, "rotation_deg": rotation_deg}
    profiles = prepare(
        parse_scenario({"demand": {"scale": 0.5}, "area": area}), reading.flows
    ).profiles
    assert profiles.trips.total == pytest.approx(known / 2)
    for ends_of_axis in profiles.by_axis(profiles.ends):
        assert ends_of_axis.sum() == pytest.approx(2 * profiles.trips.riding)


def test_merging_a_flood_of_points_keeps_the_trips_and_their_centre(tmp_path, monkeypatch):
    points = np.random.default_rng(0).uniform(0, 0.01, (500, 4)) + np.array([8.5, 47.3] * 2)
    monkeypatch.setattr(placing, "MAX_POINTS", 200)
    report = read(tmp_path, [COORDINATES[0], *([*row, 2] for row in points)]).report
    assert report["places"] <= 200
    assert report["trips"] == 1000
    assert report["origin_centre"] == pytest.approx(points[:, :2].mean(axis=0), abs=1e-4)


@pytest.fixture(scope="module")
def samples(tmp_path_factory):
    folder = tmp_path_factory.mktemp("samples")
    duckdb.read_csv(str(put(folder, "long.csv", LONG))).write_parquet(str(folder / "long.parquet"))
    zones = geojson().encode()
    flows = [
        *(text(rows).encode() for rows in (LONG, MATRIX, COORDINATES)),
        text(LONG, ";").encode("utf-16"),
        gzip.compress(text(LONG).encode()),
        workbook(Data=MATRIX),
        (folder / "long.parquet").read_bytes(),
        omx(folder, {"taz": [1, 2, 3]}, trips=VALUES),
    ]
    maps = [zones, zipped_shapefile(folder), write_map(folder / "taz.gpkg")]
    for listed, more in ((flows, TRIPS), (maps, ZONES)):
        listed += [put(folder, "file", content).read_bytes() for content in more.values()]
    return [(0, [data, zones]) for data in flows] + [(1, [flows[0], data]) for data in maps]


@pytest.mark.slow
@settings(max_examples=330)
@given(seed=seeds)
def test_a_damaged_file_reads_or_gives_our_own_error(tmp_path_factory, samples, seed):
    random = np.random.default_rng(seed)
    which, files = samples[random.integers(len(samples))]
    files = [damaged(file, random) if index == which else file for index, file in enumerate(files)]
    with contextlib.suppress(InputError):
        report = read(tmp_path_factory.mktemp("damaged"), *files).report
        assert np.isfinite([report["trips"], *report["origin_centre"]]).all()
