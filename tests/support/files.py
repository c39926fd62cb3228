"""A three-zone town, as the small files that the readers' tests vary."""

import json
import struct
import zlib

import inflate64

from demand.readers.options import parse_options
from demand.readers.reading import File, read_demand

CORNERS = {"01": (8.50, 47.30), "02": (8.54, 47.30), "03": (8.52, 47.33)}
SIDE_DEG = 0.02
LONG = [
    ["origin", "destination", "trips"],
    ["01", "02", 1200.5],
    ["02", "03", 30],
    ["03", "01", 7.25],
    ["01", "03", 62],
]
TOTAL = 1299.75
MATRIX = [
    ["from/to", "01", "02", "03"],
    ["01", 0, 1200.5, 62],
    ["02", 0, 0, 30],
    ["03", 7.25, 0, 0],
]
CENTRES = {zone: (round(x + 0.01, 2), round(y + 0.01, 2)) for zone, (x, y) in CORNERS.items()}
POINTS = [["zone", "lon", "lat"], *([zone, *centre] for zone, centre in CENTRES.items())]
COORDINATES = [
    ["start_lon", "start_lat", "end_lon", "end_lat", "trips"],
    *([*CENTRES[origin], *CENTRES[destination], trips] for origin, destination, trips in LONG[1:]),
]
# By hand: zone 01 sends 1262.5 trips from 8.51, 02 sends 30 from 8.55, 03 sends 7.25 from 8.53.
ORIGIN_LON = (1262.5 * 8.51 + 30 * 8.55 + 7.25 * 8.53) / TOTAL
DESTINATION_LON = (1200.5 * 8.55 + 92 * 8.53 + 7.25 * 8.51) / TOTAL


def text(rows, delimiter=",", cell=str):
    return "".join(delimiter.join(map(cell, row)) + "\n" for row in rows)


def square(x, y, side=SIDE_DEG):
    ring = [[x, y], [x + side, y], [x + side, y + side], [x, y + side], [x, y]]
    return {"type": "Polygon", "coordinates": [ring]}


def geojson(features=None, **members):
    features = features or [({"zone": zone}, square(*at)) for zone, at in CORNERS.items()]
    listed = [{"type": "Feature", "properties": p, "geometry": g} for p, g in features]
    return json.dumps({"type": "FeatureCollection", "features": listed, **members})


def put(folder, name, content):
    if isinstance(content, list):
        content = text(content)
    (folder / name).write_bytes(content.encode() if isinstance(content, str) else content)
    return folder / name


def read(folder, flows, zones=None, **options):
    files = [put(folder, "flows.csv", flows), zones and put(folder, "zones.dat", zones)]
    return read_demand(*(path and File.at(path) for path in files), parse_options(options))


def is_the_town(reading):
    found = reading.report
    pairs = [
        (found["trips"], TOTAL),
        (found["unplaced_trips"], 0),
        (found["origin_centre"][0], ORIGIN_LON),
        (found["destination_centre"][0], DESTINATION_LON),
    ]
    return all(abs(value - expected) < 1e-5 for value, expected in pairs)


def zipped_with_deflate64(files):
    """As Windows packs a large folder. Python's own zipfile cannot write that."""
    members = listing = b""
    for name, data in files.items():
        deflater = inflate64.Deflater()
        packed, title = deflater.deflate(data) + deflater.flush(), name.encode()
        sizes = (zlib.crc32(data), len(packed), len(data), len(title), 0)
        described = struct.pack("<5H3L2H", 21, 0, 9, 0, 33, *sizes)
        position = struct.pack("<3H2L", 0, 0, 0, 0, len(members))
        listing += b"PK\1\2\x15\0" + described + position + title
        members += b"PK\3\4" + described + title + packed
    end = struct.pack("<4H2LH", 0, 0, len(files), len(files), len(listing), len(members), 0)
    return members + listing + b"PK\5\6" + end
