"""What a person can say about how files of people are to be read."""

from dataclasses import dataclass

from demand.readers.options import ReadOptions, check_crs, check_encoding
from demand.settings import settings_of, text

NONE = "none"
PREFIX = "people_"


@dataclass(frozen=True)
class PeopleSettings:
    people: str | tuple[str, ...] | None = text(
        "People",
        "Residents, jobs and groups by zone or point: one file, or a list, with any zones files.",
        kind="texts",
        bare_if_single=True,
    )
    people_residents: str | None = text("Residents", "The column that counts all residents.")
    people_jobs: str | None = text("Jobs", 'The column that counts all jobs, or "none".')
    people_groups: tuple[str, ...] | None = text(
        "Groups",
        'The columns that count groups of residents, or "none". Left out: those that can. A group '
        'may be a sum, like "Minority = black + hispanic" or "Minority = all - white".',
        kind="texts",
    )
    people_poverty_percent: str | None = text(
        "Low income",
        "In census table C17002: under this percentage of the poverty level. Left out: 100.",
        choices=("100", "125", "150", "185", "200"),
    )
    people_id: str | None = text("Zone column", "The column with each row's zone.")
    people_zone_id: str | None = text("Zone key", "The column of the zones file with the ids.")
    people_zone_x: str | None = text("Longitude", "In a table of points: longitude or x.")
    people_zone_y: str | None = text("Latitude", "In a table of points: latitude or y.")
    people_crs: str | None = text(
        "Coordinate system", "Its code, like EPSG:3735, if the file states none.", check=check_crs
    )
    people_axes: str | None = text(
        "Longitude and latitude",
        "Whether the two are as the file labels them, or have been swapped.",
        choices=("as-labelled", "swapped"),
    )
    people_layer: str | None = text("Sheet or layer", "Of a file that holds several.")
    people_decimal: str | None = text(
        "Decimal mark",
        "Settles whether 1,036 is about one or a thousand.",
        choices=("point", "comma"),
    )
    people_encoding: str | None = text(
        "Text encoding", "The code page of a file that is not Unicode.", check=check_encoding
    )

    def as_read_options(self) -> ReadOptions:
        """For the readers of tables and zones, which know the options without their prefix."""
        shared = {name: getattr(self, PREFIX + name, None) for name in settings_of(ReadOptions)}
        given = {name: value for name, value in shared.items() if value is not None}
        return ReadOptions(**given, origin=self.people_id)


PEOPLE_OPTIONS = tuple(name for name in settings_of(PeopleSettings) if name != "people")


def option_for(reader_option: str) -> str:
    return PREFIX + {"origin": "id", "sheet": "layer"}.get(reader_option, reader_option)
