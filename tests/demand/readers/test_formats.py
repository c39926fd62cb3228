"""The formats of modelling programs, spreadsheets and map tools."""

import io
import json
import struct
import zipfile

import duckdb
import h5py
import numpy as np
import pytest
import shapely

from demand.errors import InputError
from demand.readers.workbooks import restore_xls_errors
from tests.demand.readers.test_layouts import VALUES
from tests.demand.readers.test_zones import SHAPES
from tests.support.files import (
    CENTRES,
    CORNERS,
    LONG,
    geojson,
    is_the_town,
    put,
    read,
    square,
    text,
)

PAIRS = "1 2 1200.5\n2 3 30\n3 1 7.25\n1 3 62\n"
RECORDS = [dict(zip(LONG[0], row, strict=True)) for row in LONG[1:]]
POLYGONS = {zone: shapely.geometry.shape(square(*at)) for zone, at in CORNERS.items()}


def archive(**members):
    with zipfile.ZipFile(buffer := io.BytesIO(), "w") as packed:
        for name, content in members.items():
            packed.writestr(name.replace("__", "/").replace("_", "."), content)
    return buffer.getvalue()


def ods(rows):
    def cell(value):
        if str(value).startswith("<"):
            return value
        kind = '"string"' if isinstance(value, str) else f'"float" office:value="{value}"'
        start = f"<table:table-cell office:value-type={kind}>"
        return f"{start}<text:p>{value}</text:p></table:table-cell>"

    body = "".join(f"<table:table-row>{''.join(map(cell, r))}</table:table-row>" for r in rows)
    content = (
        '<office:document-content><office:body><office:spreadsheet><table:table table:name="S">'
        f"{body}</table:table></office:spreadsheet></office:body></office:document-content>"
    )
    return archive(
        mimetype="application/vnd.oasis.opendocument.spreadsheet",
        content_xml=content,
        **{"META-INF__manifest_xml": "<manifest:manifest/>"},
    )


def kml(attributes, head=""):
    marks = "".join(
        f"<Placemark>{attributes.format(zone)}<MultiGeometry><Point><coordinates>8,47</coordinates>"
        "</Point><Polygon><outerBoundaryIs><LinearRing><coordinates>\n"
        + " ".join(f"{x},{y},0" for x, y in polygon.exterior.coords)
        + "</coordinates></LinearRing></outerBoundaryIs></Polygon></MultiGeometry></Placemark>"
        for zone, polygon in POLYGONS.items()
    )
    return f'{head}<kml xmlns="http://www.opengis.net/kml/2.2"><Folder>{marks}</Folder></kml>'


def desire_lines(properties):
    lines = (
        (properties(row), {"type": "LineString", "coordinates": [CENTRES[row[0]], CENTRES[row[1]]]})
        for row in LONG[1:]
    )
    return geojson(list(lines))


TRIPS = {
    "SUMO's $OR": "$OR;D2\n* From-Time To-Time\n7.00 8.00\n* Factor\n1.00\n" + PAIRS,
    "$O with a mode and names": f'$OM;D3\n4\n0 24\n1\n{PAIRS}* Names\n$NAMES\n1 "Old Town"\n',
    "$O with no period": "$ON;D3\n" + PAIRS,
    "$O in UTF-16": ("$ON\n" + PAIRS).replace("\n", "\r\n").encode("utf-16"),
    "$V with a factor and wrapped rows": (
        "$VMR\n* Zürich\n4\n6.30 9.00\n0.5\n3\n1 2\n3\n0 2401\n124\n* 2\n0 0 60\n14.5 0 0\n"
    ).encode("cp1252"),
    "Visum list of several tables": (
        "$VISION\n$VERSION:VERSNR;FILETYPE\n10,000;Att\n\n* Tabelle\n"
        "$BEZIEHUNG:NACHBEZNR;VONBEZNR;MATWERT(2)\n2;1;1200,5\n3;2;30\n1;3;7,25\n3;1;62\n"
    ),
    "Emme in three columns": "c\nt matrices init\nd matrix=mf1\na matrix=mf1 am 0 'Bus'\n" + PAIRS,
    "Emme with spaced colons": (
        "t matrices\na mf1 am .00\n 1 2: 1200.5 3 :62\n2 3 : 30\n3 1:7.25\n"
        "a matrix=mo2 x 0\n1 all: 4"
    ),
    "TNTP": (
        "<NUMBER OF ZONES> 3\n<END OF METADATA>\n~ a remark\nOrigin \t1\n 2 : 1200.5;\n 3 : 62;\n"
        "Origin 2\n3 : 30;\nOrigin 3\n1 : 7.25"
    ),
    "ODS": ods(LONG),
    "JSON records": json.dumps(RECORDS),
    "JSON lines": "\n".join(map(json.dumps, RECORDS)),
    "JSON in an envelope": json.dumps({"links": [{"rel": "self"}], "result": {"rows": RECORDS}}),
    "JSON rows": json.dumps({"columns": LONG[0], "index": [0, 1, 2, 3], "data": LONG[1:]}),
    "JSON columns": json.dumps({key: [record[key] for record in RECORDS] for key in LONG[0]}),
    "JSON with positions": json.dumps(
        [{"from": {"at": CENTRES[o]}, "to": {"at": CENTRES[d]}, "n": n} for o, d, n in LONG[1:]]
    ),
    "desire lines with no ids": desire_lines(lambda row: {"flow": row[2]}),
}


@pytest.mark.parametrize("kind", TRIPS)
def test_trips(tmp_path, kind):
    assert is_the_town(read(tmp_path, TRIPS[kind], geojson()))


STATIONS = [{"code": z, "place": {"lat": y, "lng": x}} for z, (x, y) in CENTRES.items()]
ZONES = {
    "KML with a schema": kml('<ExtendedData><SimpleData name="TAZ">{}</SimpleData></ExtendedData>'),
    "KML with a described table": kml(
        "<description><![CDATA[<table><tr><td>TAZ</td><td>{}</td></tr></table>]]></description>"
    ),
    "KMZ": archive(doc_kml=kml("<name>{}</name>"), files__icon_png="x"),
    "WKT with a system": text(
        [["n", "geom"], *([n, f"SRID=2056;{s.wkt}"] for n, s in enumerate(SHAPES, 1))], "\t"
    ),
    "WKT points": [["at", "n"], *([f"POINT({x} {y})", z] for z, (x, y) in CENTRES.items())],
    "very long WKT": [
        ["n", "shape"],
        *([z, f'"{p.segmentize(1e-5).wkt}"'] for z, p in POLYGONS.items()),
    ],
    "WKB from a database": [["n", "geom"], *([z, p.wkb_hex] for z, p in POLYGONS.items())],
    "nested JSON": json.dumps({"network": {"name": "x", "stations": STATIONS}}),
    "JSON by id": json.dumps({z: {"lon": x, "lat": y} for z, (x, y) in CENTRES.items()}),
    "GeoJSON in an envelope": json.dumps({"ok": True, "data": json.loads(geojson())}),
    "records with shapes": json.dumps(
        [{"n": z, "the_geom": square(*at)} for z, at in CORNERS.items()]
    ),
    "Emme nodes": "c x\nt nodes init\n"
    + "".join(f"a* {z} {x} {y} 0 0 0 x\n" for z, (x, y) in CENTRES.items())
    + "a 900 9 48\nt links\na 1 900 1",
    "Visum zones": "$VISION\n$NODE:NO;XCOORD;YCOORD\n1;9;48\n\n$ZONE:NO;XCOORD;YCOORD\n"
    + text([[z, *at] for z, at in CENTRES.items()], ";"),
    "TNTP nodes": text(
        [["Node", "X", "Y", ";"], *([z, *at, ";"] for z, at in CENTRES.items())], "\t"
    ),
}


@pytest.mark.parametrize("kind", ZONES)
def test_zones(tmp_path, kind):
    assert is_the_town(read(tmp_path, LONG, ZONES[kind]))


def test_projected_geoparquet(tmp_path):
    column = {"encoding": "WKB", "crs": {"id": {"authority": "EPSG", "code": 2056}}}
    geo = json.dumps({"version": "1.1.0", "primary_column": "g", "columns": {"g": column}})
    rows = ", ".join(f"({n}, unhex('{shape.wkb_hex}'))" for n, shape in enumerate(SHAPES, 1))
    path = tmp_path / "made.parquet"
    duckdb.sql(f"COPY (FROM (VALUES {rows}) t(n, g)) TO '{path}' (KV_METADATA {{geo: '{geo}'}})")
    assert is_the_town(read(tmp_path, LONG, path.read_bytes()))


@pytest.mark.parametrize("mark", [-1, np.nan, 9999.9])
def test_omx_cells_marked_as_missing_are_no_trips(tmp_path, mark):
    with h5py.File(tmp_path / "made.omx", "w") as file:
        file["lookup/taz"] = [1, 2, 3]
        file["data/trips"] = np.where(VALUES, VALUES, mark).astype("f4")
        file["data/trips"].attrs["NA"] = mark
    reading = read(tmp_path, (tmp_path / "made.omx").read_bytes(), geojson())
    assert is_the_town(reading)
    assert "5 cells" in reading.report["warnings"][0]


def test_an_emme_file_with_two_matrices_asks_which(tmp_path):
    flows = f"t matrices\na matrix=mf1 car 0\n1 2 9\na matrix=mf2 bus 0\n{PAIRS}"
    with pytest.raises(InputError, match=r"--count.*mf1, mf2"):
        read(tmp_path, flows, geojson())
    assert is_the_town(read(tmp_path, flows, geojson(), count="mf2"))


def test_a_tntp_file_that_is_cut_short_says_so(tmp_path):
    flows = "<TOTAL OD FLOW> 900\nOrigin 1\n2 : 5;"
    assert "states 900" in read(tmp_path, flows, geojson()).report["warnings"][0]


def test_an_xls_error_record_fills_its_blank_cell(tmp_path):
    record = b"\x05\x02\x08\x00" + struct.pack("<HHH", 1, 0, 15) + b"\x2a\x01"
    rows = [["trips"], [""], [""]]
    restore_xls_errors(put(tmp_path, "made.xls", record), rows)
    assert rows == [["trips"], ["#N/A"], [""]]


ODS_ERROR = (
    '<table:table-cell office:value-type="float" office:value="0" calcext:value-type="error">'
    "<text:p>#DIV/0!</text:p></table:table-cell>"
)
ODS_FLOOD = (
    '<table:table-cell office:value-type="float" office:value="1" '
    'table:number-columns-repeated="99999999"/>'
)
REFUSED = {
    "#DIV/0!": ods([*LONG, ["01", "02", ODS_ERROR]]),
    "20,000,000 cells": ods([[ODS_FLOOD]]),
    "line 3.*negative": "$ON\n1 2 3\n2 1 -4\n",
    "ends early": "$VN\n2\n1 2\n0 4\n5\n",
    "default to 5": "t matrices\na matrix=mf1 x 5 y\n1 2 3\n",
    "group of zones": "t matrices\na matrix=mf1 x 0 y\n1 all: 3\n",
    "travel times": "t matrices\na matrix=mf1 x 0 Auto travel time\n" + PAIRS,
    "TNTP network": "<NUMBER OF ZONES> 3\n<NUMBER OF LINKS> 4\n",
    "PDF document.*CSV": b"%PDF-1.7\n",
    "7-Zip archive.*zip": b"7z\xbc\xaf\x27\x1c",
    "Feather.*CSV": b"ARROW1\0\0",
    "binary Visum matrix": b"\3\0$BI\0\0",
    "Matrix Market": "%%MatrixMarket matrix coordinate real general\n3 3 1\n1 2 4\n",
    "SUMO matrix": '<data><interval><tazRelation from="1" to="2" count="4"/></interval></data>',
    "XLSB": archive(xl__workbook_bin="x"),
    "Word document": archive(word__document_xml="<w/>"),
    "geodatabase": archive(**{"z_gdb__a1_gdbtable": "x"}),
    "TopoJSON": '{"type": "Topology", "arcs": []}',
    "Esri JSON": '{"features": [{"attributes": {}, "geometry": {"rings": []}}]}',
}


@pytest.mark.parametrize("cause", REFUSED)
def test_a_refusal_names_what_the_file_is_or_lacks(tmp_path, cause):
    with pytest.raises(InputError, match=cause):
        read(tmp_path, REFUSED[cause], geojson())


def test_kml_does_not_reach_into_other_files(tmp_path):
    other = put(tmp_path, "other.kml", kml("<name>{}</name>"))
    linked = f"<kml><NetworkLink><Link><href>{other}</href></Link></NetworkLink></kml>"
    with pytest.raises(InputError, match="not followed"):
        read(tmp_path, LONG, linked)
    entity = f'<!DOCTYPE kml [<!ENTITY other SYSTEM "{other.as_uri()}">]>'
    with pytest.raises(InputError, match="entities"):
        read(tmp_path, LONG, kml("<name>&other;</name>", entity))
