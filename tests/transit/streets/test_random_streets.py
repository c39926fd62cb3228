"""Random towns whose streets are known, in every format: sound, or damaged."""

import json
from xml.sax.saxutils import quoteattr

import numpy as np
import osmium
import pytest
import shapely
from hypothesis import given
from hypothesis import strategies as st

from demand import limits
from demand.errors import InputError
from tests.support.damage import damaged, pick, saved, with_odd_cells, within_memory_cap
from tests.support.files import put
from tests.support.tiers import examples
from tests.transit.streets.maps import blocks, geojson, lonlat, read
from tests.transit.streets.test_overpass import answer, elements
from transit.streets.drawing import drawing_of
from transit.streets.model import Streets

seeds = given(seed=st.integers(0, 2**32))
HEADER = ["name", "highway", "oneway"]


def random_town(random):
    """Each block's two points and its tags; and the length of all, and of the one-way ones."""
    side_m = int(random.integers(80, 400))
    streets = []
    for number, ends in enumerate(blocks(random.integers(2, 6), random.integers(2, 6), side_m)):
        tags = (
            f"Mühlweg {number}",
            pick(["primary", "tertiary", "residential"], random),
            pick(["no"] * 6 + ["yes", "-1"], random),
        )
        points = [lonlat(*end) for end in ends][:: pick([1, -1], random)]
        streets.append((points, dict(zip(HEADER, tags, strict=True))))
    oneway = sum(tags["oneway"] != "no" for _, tags in streets)
    return streets, (len(streets) * side_m / 1000, oneway * side_m / 1000)


def as_xml(streets, *_):
    points = dict.fromkeys(tuple(point) for ends, _ in streets for point in ends)
    ids = {point: number for number, point in enumerate(points, 1)}
    parts = [f'<node id="{ids[point]}" lon="{point[0]}" lat="{point[1]}"/>' for point in ids]
    for number, (ends, tags) in enumerate(streets, 1):
        nodes = "".join(f'<nd ref="{ids[tuple(point)]}"/>' for point in ends)
        listed = "".join(f'<tag k="{key}" v={quoteattr(value)}/>' for key, value in tags.items())
        parts.append(f'<way id="{number}">{nodes}{listed}</way>')
    return f'<osm version="0.6">{"".join(parts)}</osm>'.encode()


def as_pbf(streets, folder, _):
    with osmium.SimpleWriter(folder / "town.pbf") as writer:
        osmium.apply(put(folder, "town.osm", as_xml(streets)), writer)
    return (folder / "town.pbf").read_bytes()


def rows_of(streets):
    rows = ([*tags.values(), shapely.LineString(points).wkt] for points, tags in streets)
    return [[*HEADER, "geometry"], *rows]


FORMATS = {
    "XML": as_xml,
    "PBF": as_pbf,
    "Overpass": lambda streets, *_: answer(list(elements(as_xml(streets)))).encode(),
    "GeoJSON": lambda streets, *_: geojson(streets).encode(),
    "WKT": lambda streets, _, random: saved(rows_of(streets), random),
}


@pytest.mark.parametrize("form", FORMATS)
@examples(8)
@seeds
def test_every_format_gives_the_towns_streets(tmp_path_factory, form, seed):
    random, folder = np.random.default_rng(seed), tmp_path_factory.mktemp("sound")
    streets, lengths_km = random_town(random)
    found = read(folder, "streets", FORMATS[form](streets, folder, random))
    report = found.report
    assert (report["road_km"], report["oneway_km"]) == pytest.approx(lengths_km, rel=1e-3)
    assert set(found.streets.names) - {""} == {tags["name"] for _, tags in streets}
    assert report["warnings"] == []


@pytest.mark.slow
@pytest.mark.parametrize("form", [*FORMATS, "odd cells"])
@examples(24)
@seeds
def test_damaged_streets_read_or_give_our_own_error(tmp_path_factory, form, seed):
    random, folder = np.random.default_rng(seed), tmp_path_factory.mktemp("damaged")
    streets, _ = random_town(random)
    if form in FORMATS:
        data = damaged(FORMATS[form](streets, folder, random), random)
    else:
        data = saved(with_odd_cells(rows_of(streets), random), random)
    try:
        found = read(folder, "streets", data)
    except InputError as error:
        found, refusal = None, str(error)
    if found is None:
        assert "streets" in refusal
        assert "gridwright-" not in refusal
        return
    json.dumps([found.report, drawing_of(found.streets)], allow_nan=False)
    assert Streets.from_bytes(found.streets.to_bytes()).drivable.any()


@pytest.mark.slow
def test_an_answer_from_overpass_past_the_limit_is_refused_unread(tmp_path):
    path = put(tmp_path, "export.json", answer([{"type": "node", "id": 1}]) + " " * 20_000)
    with path.open("ab") as stream:
        stream.truncate(limits.MAX_JSON_BYTES + 1)
    done = within_memory_cap("inspect-streets", path)
    assert (done.returncode, "over the limit of 200 MB for JSON" in done.stderr) == (2, True)
