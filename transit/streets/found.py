"""What a reader of one format found, and the report that is made of it."""

from dataclasses import asdict, dataclass
from typing import Any

from demand.arrays import sum_by
from demand.errors import InputError
from demand.readers.context import Notes
from demand.wording import counted, length
from transit.findings import Finding
from transit.streets.islands import Dropped
from transit.streets.model import RoadClass, Streets


@dataclass(frozen=True, eq=False)
class Found:
    format: str
    streets: Streets
    dropped: Dropped
    details: dict[str, Any]
    findings: list[Finding]


def no_roads(name: str, shut_by: str = "") -> InputError:
    cause = f" {shut_by} shuts its roads." if shut_by else ""
    return InputError(f"{name} holds no road that a bus may use.{cause}")


def report_of(found: Found, notes: Notes, *, in_miles: bool) -> dict[str, Any]:
    streets, dropped = found.streets, found.dropped
    km = streets.length_km * ~streets.is_copy
    by_class = sum_by(streets.road_class, km, len(RoadClass))
    if dropped.islands:
        notes.warn(
            f"{length(dropped.km, in_miles=in_miles)} of road in "
            f"{counted(dropped.islands, 'piece')} cannot be reached by bus from the rest, and no "
            "line will be laid there."
        )
    return {
        "format": found.format,
        "credit": streets.credit,
        "links": int((~streets.is_copy).sum()),
        "junctions": len(streets.junctions),
        "road_km": float(km[streets.drivable].sum()),
        "oneway_km": float(km[streets.bus_forwards != streets.bus_backwards].sum()),
        "walkable_km": float(km[streets.walkable].sum()),
        "km_by_class": {
            road_class.name.lower(): float(by_class[road_class]) for road_class in RoadClass
        },
        "disconnected": {
            "pieces": dropped.islands,
            "km": dropped.km,
            "pieces_kept_for_stops": dropped.islands_kept_for_stops,
        },
        **found.details,
        "read_as": notes.read_as,
        "menus": notes.menus,
        "assumptions": [asdict(question) for question in notes.questions],
        "findings": [*map(asdict, found.findings)],
        "warnings": [*notes.warnings, *(finding.text for finding in found.findings)],
    }
