"""A million synthetic ways, from disk to joined streets: python -m benchmarks.streets"""

import itertools
import sys
import tempfile
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import osmium

from benchmarks.timing import measured, print_machine
from transit.streets.limits import MAX_LINES

SIDE = 708
BLOCK_DEG = 0.001
BENDS = 3
RESTRICTION_EVERY = 50
READ = """
import sys
from demand.readers.reading import File
from transit.streets.reading import read_streets
print(read_streets(File.at(sys.argv[1])).report["links"])
"""
# The peers visit each line's tags and points from Python, and do nothing with them.
OSM_PEER = """
import osmium, sys
for way in osmium.FileProcessor(sys.argv[1]).with_locations().with_filter(
    osmium.filter.EntityFilter(osmium.osm.WAY)
):
    dict(way.tags), [(node.ref, node.x, node.y) for node in way.nodes]
"""
WKT_PEER = """
import csv, shapely, sys
shapely.from_wkt([row["geometry"] for row in csv.DictReader(open(sys.argv[1]))])
"""


def corner(column, row):
    return 1 + column * SIDE + row


def blocks():
    """Each is a way's two corners, its points, and the number of its street."""
    for column, row in itertools.product(range(SIDE), repeat=2):
        for east, north in ((1, 0), (0, 1)):
            if max(column + east, row + north) < SIDE:
                shares = [step / (BENDS + 1) for step in range(BENDS + 2)]
                points = [position(column + east * own, row + north * own) for own in shares]
                ends = corner(column, row), corner(column + east, row + north)
                yield ends, points, row if east else SIDE + column


def position(column, row):
    return f"{5 + 1.5 * BLOCK_DEG * column:.7f}", f"{50 + BLOCK_DEG * row:.7f}"


def tags_of(street):
    return {
        "highway": "secondary" if street % 8 == 0 else "residential",
        "name": f"Street{street}",
        "oneway": "yes" if street % 8 == 3 else "no",
        "surface": "asphalt",
    }


def osm_lines():
    """In OPL, osmium's format of one object a line."""
    for column, row in itertools.product(range(SIDE), repeat=2):
        yield "n{} x{} y{}\n".format(corner(column, row), *position(column, row))
    first_bend = SIDE**2 + 1
    for number, (_, points, _) in enumerate(blocks()):
        for bend, (x, y) in enumerate(points[1:-1]):
            yield f"n{first_bend + BENDS * number + bend} x{x} y{y}\n"
    for number, ((start, end), _, street) in enumerate(blocks()):
        nodes = [start, *(first_bend + BENDS * number + bend for bend in range(BENDS)), end]
        tags = ",".join(f"{key}={value}" for key, value in tags_of(street).items())
        yield f"w{number + 1} T{tags} N{','.join(f'n{node}' for node in nodes)}\n"
    for number, ((start, _), _, _) in enumerate(blocks()):
        if number % RESTRICTION_EVERY == 0:
            members = f"w{number + 1}@from,n{start}@via,w{number + 2}@to"
            yield f"r{number + 1} Ttype=restriction,restriction=no_right_turn M{members}\n"


def write_files(folder):
    with (folder / "city.opl").open("w") as file:
        file.writelines(osm_lines())
    with osmium.SimpleWriter(folder / "city.pbf") as writer:
        osmium.apply(folder / "city.opl", writer)
    with (folder / "city.csv").open("w") as file:
        file.write("highway,name,oneway,surface,geometry\n")
        for _, points, street in itertools.islice(blocks(), MAX_LINES):
            line = ", ".join(map(" ".join, points))
            file.write(f'{",".join(tags_of(street).values())},"LINESTRING ({line})"\n')


if __name__ == "__main__":
    print_machine()
    with tempfile.TemporaryDirectory() as scratch:
        # In another process, because a child's peak memory starts from its parent's.
        with ProcessPoolExecutor(1) as other:
            other.submit(write_files, Path(scratch)).result()
        for name, peer in (("city.pbf", OSM_PEER), ("city.csv", WKT_PEER)):
            seconds, megabytes, links = measured("-c", READ, Path(scratch) / name)
            if int(links) < MAX_LINES:
                sys.exit(f"{name} gave {int(links):,} links")
            ratio = seconds / measured("-c", peer, Path(scratch) / name)[0]
            print(f"{name}: {int(links):,} ways {seconds:6.1f} s{megabytes:7,.0f} MB", end="")
            print(f"{ratio:6.1f}× a bare pass", flush=True)
