"""Whether streets make physical sense, once they have been read."""

from collections.abc import Iterable, Iterator, Mapping

import numpy as np
import shapely
from scipy.sparse.csgraph import connected_components

from demand.arrays import Floats, Ints, Mask, matrix, sum_by
from demand.wording import counted, length
from transit.findings import Finding, Place, first_places, named
from transit.streets.assembly import groups
from transit.streets.found import Found
from transit.streets.islands import nearest_links
from transit.streets.model import Streets
from transit.streets.settings import NO_COLUMN
from transit.streets.surroundings import Surroundings

MOST_SHUT_SHARE = 0.5
# With fewer links than this, a share of them says little.
FEWEST_LINKS = 30
# Two or three towns may share a file, and the largest then has at least this share of its roads.
LEAST_JOINED_SHARE = 0.3
# A straight step is a mistyped point if it is this long, and so many times as long as most.
LONGEST_STEP_KM, LONGEST_STEP_RATIO = 20, 20
STOP_REACH_KM, FEWEST_STOPS, MOST_OFF_STREET_SHARE = 0.06, 10, 0.5


def mostly_shut(rule: str, share: float, paths: Iterable[Floats]) -> Finding:
    text = f"{rule} shuts {share:.0%} of the roads to buses. New lines cannot use those."
    places = first_places(Place.at("Shut to buses", path) for path in paths)
    return Finding("mostly_shut", text, places)


def check_streets(found: Found, around: Surroundings, read_as: Mapping[str, str]) -> list[Finding]:
    streets = found.streets
    findings = [*_long_steps(streets), *_stops_off_streets(streets, around.stops)]
    if streets.drivable.sum() + len(found.dropped.lines) >= FEWEST_LINKS:
        findings += _in_pieces(streets, found.dropped.km)
        findings += _no_way_back(streets, read_as.get("streets_oneway", NO_COLUMN))
    return findings


def _link_places(streets: Streets, links: Ints, fault: str) -> tuple[Place, ...]:
    longest_first = links[np.argsort(-streets.length_km[links])].tolist()
    return first_places(
        Place.at(f"{_name_of(streets, link)}: {fault}", streets.points_of(link))
        for link in longest_first
    )


def _name_of(streets: Streets, link: int) -> str:
    return streets.names[streets.name[link]] or "A street with no name"


def _long_steps(streets: Streets) -> Iterator[Finding]:
    steps_km = streets.step_km
    usual_km = np.quantile(steps_km[steps_km > 0], 0.75) if steps_km.any() else 0
    is_long = steps_km > max(LONGEST_STEP_KM, LONGEST_STEP_RATIO * usual_km)
    if is_long.any():
        links = np.unique(streets.link_of_point[is_long])
        names = named(list(dict.fromkeys(_name_of(streets, link) for link in links.tolist())))
        text = (
            f"{counted(len(links), 'street jumps', 'streets jump')} up to {length(steps_km.max())} "
            f"from one point to the next: {names}. If a point is mistyped, new lines avoid that "
            "street."
        )
        yield Finding("long_steps", text, _link_places(streets, links, "a point far from the rest"))


def _stops_off_streets(streets: Streets, stops: Floats) -> Iterator[Finding]:
    """Of the stops in the area that the streets cover."""
    points = shapely.points(streets.to_km(stops))
    covered = shapely.convex_hull(shapely.linestrings(streets.to_km(streets.junctions)))
    inside = np.flatnonzero(shapely.intersects(covered, points))
    if len(inside) < FEWEST_STOPS:
        return
    near, _ = nearest_links(streets, stops[inside], np.ones(len(streets), bool), STOP_REACH_KM)
    off_street = np.delete(inside, near)
    if (share := len(off_street) / len(inside)) > MOST_OFF_STREET_SHARE:
        text = (
            f"{share:.0%} of today's stops among these streets are over {length(STOP_REACH_KM)} "
            "from any of them. Check the coordinate system, and that no kind of road is missing."
        )
        places = (Place.at("A stop far from any street", stops[stop]) for stop in off_street)
        yield Finding("stops_off_streets", text, first_places(places))


def _outside_largest(streets: Streets, part: Ints) -> Mask:
    """Given each junction's part, the roads that do not lie within the longest part."""
    is_within = streets.drivable & (part[streets.start] == part[streets.end])
    km = sum_by(part[streets.start], streets.length_km * is_within, part.max() + 1)
    return streets.drivable & ~(is_within & (part[streets.start] == km.argmax()))


def _pieces(streets: Streets) -> Ints:
    roads = streets.drivable
    return groups(streets.start[roads], streets.end[roads], len(streets.junctions))


def _in_pieces(streets: Streets, dropped_km: float) -> Iterator[Finding]:
    is_apart = _outside_largest(streets, _pieces(streets))
    road_km = streets.length_km[streets.drivable].sum()
    share = (road_km - streets.length_km[is_apart].sum()) / (road_km + dropped_km)
    if share < LEAST_JOINED_SHARE:
        text = (
            f"The roads hardly join: the largest piece has {share:.0%} of their length. Check that "
            "lines meet where streets do, and that no kind of road is missing."
        )
        places = _link_places(streets, np.flatnonzero(is_apart), "not joined to the largest piece")
        yield Finding("in_pieces", text, places)


def _no_way_back(streets: Streets, column: str) -> Iterator[Finding]:
    """Of the largest piece, the share that a bus cannot both reach and leave."""
    forwards, backwards, size = streets.bus_forwards, streets.bus_backwards, len(streets.junctions)
    tail = np.append(streets.start[forwards], streets.end[backwards])
    head = np.append(streets.end[forwards], streets.start[backwards])
    ways = matrix(np.ones(len(tail)), tail, head, (size, size))
    is_in_largest = streets.drivable & ~_outside_largest(streets, _pieces(streets))
    strong = connected_components(ways, connection="strong")[1]
    is_cut_off = is_in_largest & _outside_largest(streets, strong)
    share = streets.length_km[is_cut_off].sum() / streets.length_km[is_in_largest].sum()
    if share > MOST_SHUT_SHARE:
        rule = "One-way rules leave" if column == NO_COLUMN else f'Column "{column}" leaves'
        text = (
            f"{rule} {share:.0%} of the roads with no way there and back. Check which streets are "
            "read as one-way."
        )
        places = _link_places(streets, np.flatnonzero(is_cut_off), "no way there and back")
        yield Finding("no_way_back", text, places)
