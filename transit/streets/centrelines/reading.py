"""Streets from a file of centrelines."""

from dataclasses import replace

import numpy as np
import shapely

from demand.arrays import Mask
from demand.readers.context import Context
from demand.readers.sources import Source
from transit.streets.assembly import Segments, link_up
from transit.streets.centrelines.classes import final_classes, read_classes
from transit.streets.centrelines.closures import (
    Closure,
    question_closures,
    read_status,
    read_uses,
    shut_by,
)
from transit.streets.centrelines.directions import read_directions
from transit.streets.centrelines.joining import join
from transit.streets.centrelines.levels import read_levels
from transit.streets.centrelines.lines import Lines, matching, read_lines
from transit.streets.centrelines.names import ROUTE_NUMBER, read_names
from transit.streets.centrelines.travel_models import not_streets
from transit.streets.found import Found, no_roads
from transit.streets.islands import without_islands
from transit.streets.model import RoadClass
from transit.streets.osm.reading import CREDIT as OSM_CREDIT
from transit.streets.settings import LEFT_OUT, StreetSettings
from transit.streets.surroundings import Surroundings

# A column that only one publisher's files have, and the credit for them.
PUBLISHERS = {"mtfcc": "US Census Bureau, TIGER/Line", "osm(way)?id": OSM_CREDIT}
DECIMALS = 7


def read_centrelines(
    source: Source, settings: StreetSettings, around: Surroundings, context: Context
) -> Found:
    notes = context.notes
    lines, outside = read_lines(source, around, context)
    context.progress(0.4, "Working out the columns")
    connectors, unbuilt = not_streets(lines, settings.streets_connectors, notes)
    details = {
        "lines_read": len(lines) + outside,
        "lines_outside": outside,
        "connectors": int(connectors.sum()),
    }
    lines = lines.only(~connectors & ~unbuilt)
    if not len(lines):
        raise no_roads(source.name)

    names = read_names(lines, settings.streets_name, notes)
    forwards, backwards = read_directions(lines, names, settings, around, notes)
    classes = read_classes(lines, names, forwards != backwards, settings, notes)
    road_class = classes.by_line()
    is_road = road_class != RoadClass.PATH
    uses, may_walk = read_uses(lines, settings.streets_bus_uses, notes)
    status = read_status(lines, settings.streets_status, notes)
    oneway = notes.read_as.get("streets_oneway", "")
    closures = [
        Closure("streets_class_codes", classes.column, classes.are(LEFT_OUT)),
        Closure("streets_oneway_codes", oneway, ~forwards & ~backwards),
        *uses,
        *status,
    ]
    findings = question_closures(lines, is_road, classes.column, closures, notes)
    for_buses = is_road & ~shut_by(uses, len(lines))
    walkable = (road_class != RoadClass.MOTORWAY) | may_walk
    is_built = ~classes.are(LEFT_OUT) & ~shut_by(status, len(lines))
    details["unbuilt"] = int(unbuilt.sum() + (~is_built).sum())
    drawn = _segments(lines, forwards & for_buses, backwards & for_buses, walkable)
    drawn = drawn.only(is_built[drawn.line])
    if not (drawn.bus_forwards | drawn.bus_backwards).any():
        raise no_roads(source.name)

    context.progress(0.6, "Joining the streets")
    levels = read_levels(lines, names, classes)
    # Of a road that is drawn twice, the higher class counts, and then a name before a number.
    rank = 4 * road_class + 2 * ~levels.is_aloof + matching(names, ROUTE_NUMBER)
    credit = next(
        (publisher for key, publisher in PUBLISHERS.items() if lines.columns_like(key)), ""
    )
    projection = lines.projection
    # The file's own shapes and table are done with, and joining needs their memory.
    lines.table.database.close()
    del lines
    joined = join(source.name, drawn, rank, levels, settings.streets_crossings, notes)
    details |= {"ends_joined": joined.ends_joined, "crossings_joined": joined.crossings_joined}
    if not (joined.segments.bus_forwards | joined.segments.bus_backwards).any():
        raise no_roads(source.name)
    on_globe = np.column_stack(projection.to_lonlat(*joined.segments.vertices.T / 1000))
    segments = replace(joined.segments, vertices=on_globe.round(DECIMALS))
    draft = link_up(segments, road_class, names.codes, names.texts)

    road_class = final_classes(draft, classes, settings, notes)
    draft = replace(draft, streets=replace(draft.streets, road_class=road_class, credit=credit))
    draft, dropped = without_islands(draft, around.stops)
    return Found("centrelines", draft.streets, dropped, details, findings)


def _segments(lines: Lines, forwards: Mask, backwards: Mask, walkable: Mask) -> Segments:
    """As they are drawn: no two lines share a vertex yet."""
    points, line = shapely.get_coordinates(lines.shapes, return_index=True)
    tail = np.flatnonzero(line[:-1] == line[1:])
    line = line[tail]
    return Segments(points, tail, tail + 1, line, forwards[line], backwards[line], walkable[line])
