"""Take out of OpenStreetMap's XML what Overpass adds and osmium refuses."""

import re
from pathlib import Path
from xml.parsers import expat
from xml.sax.saxutils import XMLGenerator
from xml.sax.xmlreader import AttributesImpl

# How osmium refuses a member's own points, or a way's centre.
EXTRA_ELEMENT = re.compile(r"No element inside|Unknown element in")
# Each element that is kept, with the one that it stands in.
PLAIN = {
    ("", "osm"),
    *(("osm", kind) for kind in ("node", "way", "relation")),
    *((kind, "tag") for kind in ("node", "way", "relation")),
    ("way", "nd"),
    ("relation", "member"),
}


def without_extra_elements(path: Path, target: Path) -> Path:
    # The elements that are open, with None for one that is left out.
    within: list[str | None] = [""]
    with path.open("rb") as source, target.open("w", encoding="utf-8") as output:
        writer = XMLGenerator(output, "utf-8", short_empty_elements=True)

        def start(name: str, attributes: dict[str, str]) -> None:
            is_kept = (within[-1], name) in PLAIN
            within.append(name if is_kept else None)
            if is_kept:
                writer.startElement(name, AttributesImpl(attributes))

        def end(name: str) -> None:
            if within.pop():
                writer.endElement(name)

        parser = expat.ParserCreate()
        parser.StartElementHandler, parser.EndElementHandler = start, end
        parser.ParseFile(source)
        writer.endDocument()
    return target
