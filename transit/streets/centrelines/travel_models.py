"""Tell a travel model's network, and the links of it that are no streets."""

import re
from dataclasses import dataclass

import numpy as np
import shapely

from demand.arrays import Ints, Mask
from demand.readers.context import Notes
from transit.streets.centrelines.lines import Lines, matching, where
from transit.streets.centrelines.nearness import as_complex

OPTION = "streets_connectors"
FROM_NODE = r"a|anode|i|inode|u|from|fromnode(id|no)?|fromid|fnode|source"
TO_NODE = r"b|bnode|j|jnode|v|to|tonode(id|no)?|toid|tnode|target"
FACILITY = r"(ft|fc|factype|facilityt|ftype|linktype|typeno|func|fclass|class|type).*"
CONNECTOR_FLAG = r"(is)?(centroid(conn.*)?|connector|cc)"
LANES = r"(ln|lanes?|numlanes|thrulanes)\d*"
CENTROID = re.compile(r"centroid|zone conn|^dummy", re.IGNORECASE)
CONNECTOR = re.compile(r"^(connector|cc)s?$")
TRUE = ("1", "true", "t", "yes", "y")
MOST_CODES = 40
NEARLY_ALL = 0.9
# With its nodes numbered at random, a network would have this many links among the lowest.
TELLING_LINKS = 10
MOST_UNBUILT_SHARE = 0.25


@dataclass(frozen=True, eq=False)
class Nodes:
    """The node at each line's start and end: as the file numbers them, or else by position."""

    ends: Ints
    are_numbered: bool

    def has_opposite(self) -> Mask:
        size = int(self.ends.max()) + 1
        start, end = self.ends.T
        return np.isin(start * size + end, end * size + start) & (start != end)

    def are_paired(self) -> bool:
        """Whether a two-way street is two links, as in a travel model."""
        return bool(self.has_opposite().mean() >= 0.5)


def nodes_of(lines: Lines) -> Nodes:
    columns = lines.columns_like(FROM_NODE)[:1] + lines.columns_like(TO_NODE)[:1]
    if len(columns) == 2:
        ids = np.column_stack([lines.numbers(column) for column in columns])
        if np.isfinite(ids).all() and (ids[:, 0] != ids[:, 1]).mean() > NEARLY_ALL:
            return Nodes(np.unique(ids, return_inverse=True)[1].reshape(-1, 2), True)
    places = as_complex(lines.ends_m.round())
    return Nodes(np.unique(places, return_inverse=True)[1].reshape(-1, 2), False)


def not_streets(lines: Lines, stated: str | None, notes: Notes) -> tuple[Mask, Mask]:
    """The centroid connectors, and the links that are not built in the model's base year."""
    nothing = np.zeros(len(lines), bool)
    if stated == "keep":
        return nothing, nothing
    nodes = nodes_of(lines)
    is_model = nodes.are_numbered or nodes.are_paired()
    connectors, unbuilt, grounds = _called_connectors(lines, is_model), nothing, "so marked"
    if is_model and (coded := _connector_code(lines, nodes)):
        column, code = coded
        connectors |= where(lines.codes(column), [code])
        grounds = f"{column} is {code}"
        if code == "1":
            unbuilt = lines.numbers(column) == 0
    elif nodes.are_numbered and not connectors.any():
        connectors, grounds = _at_zone_numbers(lines, nodes), "told by their node numbers"
    reasons = []
    if connectors.any():
        reasons.append(f"{connectors.sum():,} centroid connectors ({grounds})")
        for column in sorted(lines.columns_like(LANES))[:1]:
            unbuilt = unbuilt | (lines.numbers(column) == 0)
    unbuilt = unbuilt & ~connectors
    if unbuilt.mean() > MOST_UNBUILT_SHARE:
        unbuilt = nothing
    if unbuilt.any():
        reasons.append(f"{unbuilt.sum():,} with no lanes or no type, as if not yet built")
    if reasons and stated is None:
        text = f"Links of {lines.table.name} are left out as no streets: {' and '.join(reasons)}."
        notes.assume(OPTION, text, ("skip", "keep"), "skip")
    return connectors, unbuilt


def _called_connectors(lines: Lines, is_model: bool) -> Mask:
    found = np.zeros(len(lines), bool)
    for column in lines.columns_like(CONNECTOR_FLAG):
        found |= where(lines.codes(column), TRUE)
    for column in lines.columns_like(rf"{FACILITY}|.*(type|class|name)|highway|street"):
        labels = lines.codes(column)
        found |= matching(labels, CENTROID)
        if is_model and not re.search("name|street", column, re.IGNORECASE):
            found |= matching(labels, CONNECTOR)
    return found


def _are_straight(lines: Lines) -> Mask:
    return shapely.get_num_coordinates(lines.shapes) == 2


def _connector_code(lines: Lines, nodes: Nodes) -> tuple[str, str] | None:
    """A type whose links are straight, and lead from a road to a node that only they touch.

    Dead-end streets do that too, but not several to one node. Of a model's columns for several
    years, the first is taken for its base year.
    """
    is_straight = _are_straight(lines)
    pairs = np.unique(np.sort(nodes.ends), axis=0)
    neighbours = np.bincount(pairs.ravel())
    for column in lines.columns_like(FACILITY):
        labels = lines.codes(column)
        for code in labels.texts if len(labels.texts) <= MOST_CODES else ():
            is_own = where(labels, [code])
            is_on_road = np.zeros(len(neighbours), bool)
            is_on_road[nodes.ends[~is_own]] = True
            ends = nodes.ends[is_own]
            fits = (is_on_road[ends].sum(axis=1) == 1) & is_straight[is_own]
            if fits.mean() >= NEARLY_ALL and (neighbours[ends[~is_on_road[ends]]] > 1).mean() > 0.2:
                return column, code
    return None


def _at_zone_numbers(lines: Lines, nodes: Nodes) -> Mask:
    """Models number their zones first or last, and no link joins one zone to another."""
    size = int(nodes.ends.max()) + 1
    links = len(np.unique(np.sort(nodes.ends), axis=0))
    for ends in (nodes.ends, size - 1 - nodes.ends):
        zones = int(ends.max(axis=1).min())
        if links * (zones / size) ** 2 >= TELLING_LINKS and zones < size / 2:
            # The count runs on into the first nodes of the roads, which zones are linked to.
            beside_zones = ends.max(axis=1)[ends.min(axis=1) < zones]
            found = ends.min(axis=1) < min(zones, beside_zones.min())
            if _are_straight(lines)[found].mean() >= NEARLY_ALL:
                return found
    return np.zeros(len(nodes.ends), bool)
