"""Zones in JSON, however they are listed and whatever wraps them."""

import json

import pytest

from tests.support.files import CENTRES, CORNERS, LONG, geojson, is_the_town, read, square

BY_ID = {zone: {"lon": lon, "lat": lat} for zone, (lon, lat) in CENTRES.items()}
LISTED = {
    "records": [{"id": zone, **place} for zone, place in BY_ID.items()],
    "records by id": BY_ID | {"01": BY_ID["01"] | {"name": "Old town"}},
    "positions by id": CENTRES,
    "shapes by id": {zone: square(*corner) for zone, corner in CORNERS.items()},
    "features": json.loads(geojson()),
}
BESIDE = {
    "a header": {"meta": {"version": 1}, "count": 3},
    "a list of fields": {"fields": [{"id": name, "type": "text"} for name in "abc"]},
    "the trips": {"flows": [dict(zip(LONG[0], row, strict=True)) for row in LONG[1:]]},
}


@pytest.mark.parametrize("beside", BESIDE)
@pytest.mark.parametrize("listed", LISTED)
def test_zones_under_a_key(tmp_path, listed, beside):
    document = {"result": {"areas": LISTED[listed], **BESIDE[beside]}}
    assert is_the_town(read(tmp_path, LONG, json.dumps(document)))


def test_two_sets_of_features_are_chosen_between_by_their_keys(tmp_path):
    border = json.loads(geojson([({"name": "Town"}, square(8.4, 47.2, 0.5))]))
    document = json.dumps({"border": border, "zones": LISTED["features"]})
    assert is_the_town(read(tmp_path, LONG, document, layer="zones.features"))
