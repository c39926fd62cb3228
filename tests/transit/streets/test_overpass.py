"""Every form in which Overpass gives a map reads as the plain XML does."""

import gzip
import json
import re
from xml.etree import ElementTree

import pytest

from demand.errors import InputError
from tests.transit.streets.maps import can_drive, osm, read

TOWN = osm(
    {"ab": "name=Mühlweg", "bc": "oneway=yes", "be": "", "def": "", "cf": ""},
    restrictions=[("restriction=no_right_turn", "ab", "b", "be")],
)
CUT_SHORT = 'runtime error: Query timed out in "print" at line 5 after 26 seconds.'


def elements(xml):
    for part in ElementTree.fromstring(xml):
        element = {"type": part.tag, "id": int(part.get("id"))}
        if part.tag == "node":
            element |= {axis: float(part.get(axis)) for axis in ("lat", "lon")}
        elif part.tag == "way":
            element["nodes"] = [int(node.get("ref")) for node in part.iter("nd")]
        else:
            members = part.iter("member")
            element["members"] = [m.attrib | {"ref": int(m.get("ref"))} for m in members]
        yield element | {"tags": {tag.get("k"): tag.get("v") for tag in part.iter("tag")}}


def answer(listed, **more):
    return json.dumps({"version": 0.6, "generator": "Overpass API", "elements": listed, **more})


BODY = list(elements(TOWN))
POINTS = {e["id"]: {"lat": e["lat"], "lon": e["lon"]} for e in BODY if e["type"] == "node"}
WITH_GEOMETRY = [
    element | {"geometry": [POINTS[node] for node in element.get("nodes", ())]}
    for element in BODY
    if element["type"] != "node"
]


def xml_with_geometry(*, has_ids=True):
    def placed(found):
        point = POINTS[int(found[1])]
        ref = f'ref="{found[1]}" ' if has_ids else ""
        return f'<nd {ref}lat="{point["lat"]}" lon="{point["lon"]}"/>'

    text = re.sub(r'<nd ref="(\d+)"/>', placed, re.sub("<node .*</node>", "", TOWN))
    bounds = '<bounds minlat="47.3" minlon="8.5" maxlat="47.4" maxlon="8.6"/>'
    bounds += '<center lat="47.31" lon="8.51"/>'
    text = re.sub(r'(<(way|relation) id="\d+">)', rf"\1{bounds}", text)
    text = re.sub(r'(role="from")/>', r'\1><nd lat="47.31" lon="8.51"/></member>', text)
    return text.replace('"0.6">', '"0.6"><note>From OpenStreetMap.</note><meta osm_base="2027"/>')


FORMS = {
    "JSON": answer(BODY),
    "JSON with ways first": answer(BODY[::-1]),
    "JSON with everything twice": answer(BODY + BODY),
    "JSON with geometry": answer(WITH_GEOMETRY),
    "JSON with a zero byte in a name": answer(BODY).replace("hlweg", "hlweg\\u0000"),
    "JSON in UTF-16": answer(BODY).encode("utf-16"),
    "JSON, gzipped": gzip.compress(answer(BODY).encode()),
    "XML with geometry": xml_with_geometry(),
}
WITHOUT_NODE_IDS = {
    "JSON": answer([{k: v for k, v in way.items() if k != "nodes"} for way in WITH_GEOMETRY]),
    "XML": xml_with_geometry(has_ids=False),
}


@pytest.mark.parametrize("form", FORMS)
def test_it_is_the_same_map(tmp_path, form):
    found, plain = read(tmp_path, "export", FORMS[form]), read(tmp_path, "plain", TOWN)
    assert found.report["road_km"] == pytest.approx(1.2, abs=0.01)
    assert (found.streets.names, found.streets.credit) == (["", "Mühlweg"], plain.streets.credit)
    assert found.report["warnings"] == []
    assert [way for way in ("abc", "cb", "abe") if can_drive(found.streets, way)] == ["abc"]


@pytest.mark.parametrize("form", WITHOUT_NODE_IDS)
def test_ways_with_no_node_ids_meet_where_their_points_do(tmp_path, form):
    assert can_drive(read(tmp_path, "export", WITHOUT_NODE_IDS[form]).streets, "abcfed")


def test_a_point_beyond_the_querys_box_breaks_its_way_aloud(tmp_path):
    ways = json.loads(json.dumps(WITH_GEOMETRY))
    ways[3]["geometry"][0] = None
    report = read(tmp_path, "export", answer(ways)).report
    assert report["road_km"] == pytest.approx(1.0, abs=0.01)
    assert "1 street runs through nodes that export lacks" in report["warnings"][0]


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (answer(BODY, remark=CUT_SHORT), "not whole: Overpass stopped with runtime error: Query"),
        (TOWN.replace("</osm>", f"<remark> {CUT_SHORT} </remark></osm>"), "not whole"),
        (answer([]), "holds no road"),
        (answer([e for e in BODY if e["type"] == "way"]), "but not their nodes"),
        (answer([*BODY, {"type": "way"}]), "damaged answer from Overpass"),
    ],
    ids=range(5),
)
def test_an_answer_that_lacks_something_says_what(tmp_path, content, cause):
    with pytest.raises(InputError, match=cause):
        read(tmp_path, "export", content)
