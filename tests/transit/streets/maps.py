"""Tiny synthetic street files. Places are metres east and north of one point."""

import json
from xml.sax.saxutils import quoteattr

import numpy as np
from scipy.sparse import lil_array
from scipy.sparse.csgraph import dijkstra

from demand.projection import Projection
from demand.readers.reading import File
from transit.streets.reading import read_streets
from transit.streets.settings import StreetSettings

HERE = Projection(8.51, 47.31)
# a b c
# d e f
# g h i
NODES = {name: (200 * (k % 3), -200 * (k // 3)) for k, name in enumerate("abcdefghi")}


def lonlat(east_m, north_m):
    return [round(float(own), 7) for own in HERE.to_lonlat(east_m / 1000, north_m / 1000)]


def read(folder, name, content, flows=None, feeds=(), **settings):
    (folder / name).write_bytes(content if isinstance(content, bytes) else content.encode())
    options = StreetSettings(**{f"streets_{key}": value for key, value in settings.items()})
    return read_streets(File.at(folder / name), options, flows, feeds)


def _tags(text):
    pairs = (tag.split("=", 1) for tag in text.split())
    return "".join(f"<tag k={quoteattr(key)} v={quoteattr(value)}/>" for key, value in pairs)


def osm(ways, node_tags=None, restrictions=(), nodes=NODES):
    """A way is named by its nodes. A restriction is its tags, then from, any vias, and to."""
    way_id = {name: number for number, name in enumerate(ways, 1)}
    parts = ['<?xml version="1.0" encoding="UTF-8"?>', '<osm version="0.6">']
    for name, place in nodes.items():
        lon, lat = lonlat(*place)
        tags = _tags((node_tags or {}).get(name, ""))
        parts.append(f'<node id="{ord(name)}" lon="{lon}" lat="{lat}">{tags}</node>')
    for name, tags in ways.items():
        tags = tags if "highway=" in tags else f"highway=residential {tags}"
        refs = "".join(f'<nd ref="{ord(node)}"/>' for node in name)
        parts.append(f'<way id="{way_id[name]}">{refs}{_tags(tags)}</way>')
    for number, (tags, *names) in enumerate(restrictions, 1):
        roles = ["from", *["via"] * (len(names) - 2), "to"]
        members = "".join(
            f'<member type="node" ref="{ord(name)}" role="{role}"/>'
            if len(name) == 1
            else f'<member type="way" ref="{way_id.get(name, 999)}" role="{role}"/>'
            for name, role in zip(names, roles, strict=True)
        )
        tags = tags if "type=" in tags else f"type=restriction {tags}"
        parts.append(f'<relation id="{number}">{members}{_tags(tags)}</relation>')
    return "\n".join([*parts, "</osm>"])


def line(*places, **columns):
    return [lonlat(*NODES.get(place, place)) for place in places], columns


def geojson(lines):
    features = [
        {
            "type": "Feature",
            "properties": columns,
            "geometry": {"type": "LineString", "coordinates": points},
        }
        for points, columns in lines
    ]
    return json.dumps({"type": "FeatureCollection", "features": features})


def read_lines(folder, *lines, **how):
    return read(folder, "streets.geojson", geojson(lines), **how)


def blocks(columns, rows, side_m=200):
    """The two ends of every block of a grid of corners."""
    for x in range(0, columns * side_m, side_m):
        for y in range(0, rows * side_m, side_m):
            if x + side_m < columns * side_m:
                yield (x, y), (x + side_m, y)
            if y + side_m < rows * side_m:
                yield (x, y), (x, y + side_m)


def _metres(points):
    return 1000 * np.column_stack(HERE.to_km(*points.T))


def _ways(streets):
    """Each way that a bus may drive, with its two junctions and its points in metres."""
    for link in range(len(streets)):
        ends, points = (streets.start[link], streets.end[link]), _metres(streets.points_of(link))
        if streets.bus_forwards[link]:
            yield 2 * link, ends, points
        if streets.bus_backwards[link]:
            yield 2 * link + 1, ends[::-1], points[::-1]


def can_drive(streets, course):
    """Through exactly these nodes in turn, starting on no copy of a link."""
    names = {}
    for way, _, points in _ways(streets):
        names[way] = "".join(
            min(NODES, key=lambda name: np.hypot(*(point - NODES[name]))) for point in points
        )
    banned = set(map(tuple, streets.banned_turns.tolist()))

    def goes_on(way, rest):
        if rest in names[way][: len(rest)]:
            return True
        onward = rest[len(names[way]) - 1 :]
        return rest.startswith(names[way]) and any(
            (way, other) not in banned and goes_on(other, onward) for other in names
        )

    return any(
        goes_on(way, names[way][:skipped] + course)
        for way in names
        if not streets.is_copy[way // 2]
        for skipped in range(len(names[way]) - 1)
    )


def drive_m(streets, start, end):
    """The shortest drive between two junctions, whatever the turns. None if there is none."""
    graph = lil_array((len(streets.junctions),) * 2)
    for way, ends, _ in _ways(streets):
        graph[ends] = 1000 * streets.length_km[way // 2]
    gaps = [np.hypot(*(_metres(streets.junctions) - NODES.get(at, at)).T) for at in (start, end)]
    if max(gap.min() for gap in gaps) > 6:
        return None
    found = dijkstra(graph.tocsr(), indices=gaps[0].argmin())[gaps[1].argmin()]
    return round(found, -1) if np.isfinite(found) else None


def class_by_name(streets):
    return {streets.names[n]: c for n, c in zip(streets.name, streets.road_class, strict=True)}
