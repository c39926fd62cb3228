"""What a person can say about a file of streets. These are keys of a scenario's [city]."""

from collections.abc import Collection
from dataclasses import dataclass

from demand.readers.options import check_crs, check_encoding
from demand.settings import settings_of, text
from transit.streets.model import RoadClass

PREFIX = "streets_"
NO_COLUMN = "none"
FORWARDS, BACKWARDS, BOTH, CLOSED = "forwards", "backwards", "both", "closed"
LEFT_OUT = "skip"
CLASS_WORDS = (*(road_class.name.lower() for road_class in RoadClass), LEFT_OUT)


def _parse_codes(value: str, meanings: Collection[str]) -> dict[str, str]:
    codes = {}
    for part in filter(str.strip, value.split(";")):
        code, equals, meaning = (word.strip().casefold() for word in part.rpartition("="))
        if not equals or meaning not in meanings:
            raise ValueError(
                f'must be pairs of code=meaning, parted by ";". A meaning is one of '
                f"{', '.join(meanings)}."
            )
        codes[code] = meaning
    return codes


def parse_oneway_codes(value: str) -> dict[str, str]:
    return _parse_codes(value, (FORWARDS, BACKWARDS, BOTH, CLOSED))


def parse_class_codes(value: str) -> dict[str, str]:
    return _parse_codes(value, CLASS_WORDS)


def written_codes(codes: dict[str, str]) -> str:
    return "; ".join(f"{code}={meaning}" for code, meaning in sorted(codes.items()))


@dataclass(frozen=True)
class StreetSettings:
    streets: str | None = text(
        "Streets",
        "OpenStreetMap, or centrelines: GeoJSON, shapefile, GeoPackage or a table of WKT.",
    )
    streets_crs: str | None = text(
        "Coordinate system",
        "Of the streets, like EPSG:26912, if the file states none.",
        check=check_crs,
    )
    streets_axes: str | None = text(
        "Longitude and latitude",
        "Whether those of the streets are as labelled, or have been swapped.",
        choices=("as-labelled", "swapped"),
    )
    streets_layer: str | None = text(
        "Streets layer", "The layer, sheet or file in a zip with the streets."
    )
    streets_encoding: str | None = text(
        "Text encoding", "For a table of streets that is not Unicode.", check=check_encoding
    )
    streets_name: str | None = text(
        "Name column", 'Of the centrelines, or "none". Left out: found from the file.'
    )
    streets_oneway: str | None = text(
        "One-way column", 'Of the centrelines, or "none". Left out: found from the file.'
    )
    streets_oneway_codes: str | None = text(
        "One-way codes",
        'Like "1=backwards; 2=forwards", as lines are drawn. Also "both" and "closed".',
        check=parse_oneway_codes,
    )
    streets_class: str | None = text(
        "Class column", 'Of the centrelines, or "none". Left out: found from the file.'
    )
    streets_class_codes: str | None = text(
        "Class codes",
        f'Like "1=motorway; 2=main". The classes are {", ".join(CLASS_WORDS)}.',
        check=parse_class_codes,
        max_length=5000,
    )
    streets_bus_uses: str | None = text(
        "Uses that include buses",
        'Codes of the column allowed_uses, like "c; b", or "all" to open every link.',
    )
    streets_status: str | None = text(
        "Status column", 'It marks roads that are not built, or "none". Left out: found by name.'
    )
    streets_crossings: str | None = text(
        "Lines that cross are",
        "For centrelines that cross with no point in common. Motorways always bridge.",
        choices=("junctions", "bridges"),
    )
    streets_connectors: str | None = text(
        "Centroid connectors",
        "Whether to keep the links that look like a travel model's own, and no street.",
        choices=("skip", "keep"),
    )
    streets_credit: str | None = text(
        "Credit", "Who made the streets, shown on maps. OpenStreetMap is credited by itself."
    )


STREET_OPTIONS = tuple(key for key in settings_of(StreetSettings) if key != "streets")
