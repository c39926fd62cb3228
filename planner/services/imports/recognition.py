"""Tell what kind of data some files look like, for those that were sent to the wrong page."""

import re
import zipfile
from collections.abc import Sequence
from pathlib import PurePosixPath

from demand.readers.names import names_trips
from demand.readers.reading import File
from demand.readers.sources import ARCHIVE_ERRORS, HEAD_BYTES
from planner.models import CityData
from planner.models.demand import DEMAND
from transit.streets.reading import OSM


def likely_kind(files: Sequence[File]) -> str | None:
    """None where no file bears a clear sign."""
    kinds = [kind for kind in map(_kind_of, files) if kind]
    # One table of a feed can pass for trips.
    return CityData.Kind.FEED if CityData.Kind.FEED in kinds else next(iter(kinds), None)


def _kind_of(file: File) -> str | None:
    if any(PurePosixPath(name).stem.lower() == "stop_times" for name in _names_in(file)):
        return CityData.Kind.FEED
    with file.path.open("rb") as stream:
        head = stream.read(HEAD_BYTES)
    is_osm = any(re.match(start, head, re.DOTALL) for start in OSM.starts.values())
    if is_osm or file.name.lower().endswith(".osm.gz"):
        return CityData.Kind.STREETS
    first_line = head.decode(errors="replace").partition("\n")[0]
    is_table = "\x00" not in first_line and not first_line.lstrip().startswith(("{", "[", "<"))
    return DEMAND if is_table and names_trips(re.split("[,;\t]", first_line)) else None


def _names_in(file: File) -> list[str]:
    """A zip's members, or else the file's name."""
    try:
        with zipfile.ZipFile(file.path) as archive:
            return [name.replace("\\", "/") for name in archive.namelist()]
    except ARCHIVE_ERRORS:
        return [file.name]
