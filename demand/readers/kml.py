"""The placemarks of a KML file. Links to other files and addresses are never followed."""

import html
import re
from collections.abc import Iterator
from xml.etree.ElementTree import Element, ParseError, fromstring

import shapely

from demand import limits
from demand.errors import InputError
from demand.readers.context import Context
from demand.readers.encodings import as_utf8
from demand.readers.sources import Source

# ArcGIS exports a zone's attributes as a table in its description.
DESCRIBED = re.compile(r"<t[dh][^<>]*>([^<>]+)</t[dh]>\s*<td[^<>]*>([^<>]*)</td>", re.IGNORECASE)


def read_placemarks(
    source: Source, context: Context
) -> tuple[list[dict[str, str]], list[shapely.Geometry | None]]:
    limits.check_size(source.path.stat().st_size, limits.MAX_JSON_BYTES, source.name, "for KML")
    text = as_utf8(source, context).read_text(encoding="utf-8")
    if "<!ENTITY" in text:
        raise InputError(f"{source.name} defines XML entities, which KML has no use for.")
    try:
        root = fromstring(text.lstrip())
        placemarks = root.findall(".//{*}Placemark")
        shapes = [_shape(placemark) for placemark in placemarks]
    except (ParseError, ValueError, IndexError) as error:
        raise InputError(f"{source.name} is damaged KML ({error}).") from None
    if root.find(".//{*}NetworkLink") is not None:
        linked = f"{source.name} links to other files, which are not followed."
        if not placemarks:
            raise InputError(f"{linked} Save the places themselves as KML.")
        context.notes.warn(linked)
    return [dict(_attributes(placemark)) for placemark in placemarks], shapes


def _attributes(placemark: Element) -> Iterator[tuple[str, str]]:
    if name := placemark.findtext("{*}name"):
        yield "name", name
    if "id" in placemark.attrib:
        yield "id", placemark.attrib["id"]
    description = placemark.findtext("{*}description") or ""
    if description and "<" not in description:
        yield "description", description
    for key, value in DESCRIBED.findall(description):
        yield html.unescape(key), html.unescape(value)
    for item in placemark.iterfind(".//{*}Data"):
        yield item.get("name", ""), item.findtext("{*}value") or ""
    for item in placemark.iterfind(".//{*}SimpleData"):
        yield item.get("name", ""), item.text or ""


def _shape(placemark: Element) -> shapely.Geometry | None:
    """A zone's land, if it has any: a point beside it only places the label."""
    polygons = [
        shapely.Polygon(outer, _rings(polygon, "{*}innerBoundaryIs"))
        for polygon in placemark.iterfind(".//{*}Polygon")
        for outer in _rings(polygon, "{*}outerBoundaryIs")
    ]
    if polygons:
        return shapely.MultiPolygon(polygons)
    if lines := _rings(placemark, ".//{*}LineString"):
        return shapely.MultiLineString(lines)
    points = [point for ring in _rings(placemark, ".//{*}Point") for point in ring]
    return shapely.MultiPoint(points) if points else None


def _rings(parent: Element, path: str) -> list[list[tuple[float, float]]]:
    rings = []
    for element in parent.iterfind(path + "//{*}coordinates"):
        text = re.sub(" ?, ?", ",", " ".join((element.text or "").split()))
        corners = [corner.split(",") for corner in text.split()]
        if corners:
            rings.append([(float(corner[0]), float(corner[1])) for corner in corners])
    return rings
