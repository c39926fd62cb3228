"""What a person can say about how files of counts are to be read."""

from dataclasses import dataclass

from demand.counts.times import DAY_WORDS, parse_named_span
from demand.readers.options import ReadOptions, check_crs, check_encoding
from demand.settings import settings_of, text

NONE = "none"
PREFIX = "boardings_"


def _check_year(year: str) -> None:
    if not (len(year) == 4 and year.isascii() and year.isdigit()):
        raise ValueError("must be a year, like 2024.")


@dataclass(frozen=True)
class CountSettings:
    boardings: str | tuple[str, ...] | None = text(
        "Counted boardings",
        "Counts by stop, route or trip: one file, or a list.",
        kind="texts",
        bare_if_single=True,
    )
    boardings_route: str | None = text(
        "Route column", 'Of the counts, or "none". Left out: the one that names the feed\'s routes.'
    )
    boardings_stop: str | None = text("Stop column", 'With ids, codes or names, or "none".')
    boardings_count: str | None = text(
        "Boardings column", "Needed only where several could be meant."
    )
    boardings_offs: str | None = text("Alightings column", 'Their column, or "none".')
    boardings_day: str | None = text("Day column", 'With kinds of day or dates, or "none".')
    boardings_time: str | None = text("Time column", 'With hours or named periods, or "none".')
    boardings_per: str | None = text(
        "Each count is for",
        "Where the file does not say. Left out: an average day.",
        choices=("day", "hour", "month", "year"),
        choice_labels=("An average day", "The design hour", "A month", "A year"),
    )
    boardings_days: tuple[str, ...] | None = text(
        "Each file's kind of day",
        f"In the order of the files, where they do not say: {', '.join(DAY_WORDS)}.",
        kind="texts",
    )
    boardings_periods: tuple[str, ...] | None = text(
        "Hours of named periods", 'Like "AM Peak = 6-9".', kind="texts", check=parse_named_span
    )
    boardings_year: str | None = text(
        "Year counted", "To tell whether the feed is of the same year.", check=_check_year
    )
    boardings_sheet: str | None = text("Sheet or layer", "Of a file of counts that holds several.")
    boardings_crs: str | None = text(
        "Coordinate system", "Of the counted stops, like EPSG:3735.", check=check_crs
    )
    boardings_date_order: str | None = text(
        "Dates", "Settles whether 03/04 is in March or April.", choices=("day-first", "month-first")
    )
    boardings_decimal: str | None = text(
        "Decimal mark",
        "Settles whether a count of 1,036 is about one or a thousand.",
        choices=("point", "comma"),
    )
    boardings_encoding: str | None = text(
        "Text encoding", "The code page of counts that are not Unicode.", check=check_encoding
    )

    def table_options(self) -> ReadOptions:
        """For the readers of tables, which know the options without their prefix."""
        return ReadOptions(
            sheet=self.boardings_sheet,
            layer=self.boardings_sheet,
            crs=self.boardings_crs,
            date_order=self.boardings_date_order,
            decimal=self.boardings_decimal,
            encoding=self.boardings_encoding,
        )


COUNT_OPTIONS = tuple(name for name in settings_of(CountSettings) if name != "boardings")


def count_option_for(reader_option: str) -> str:
    return PREFIX + {"layer": "sheet", "axes": "crs"}.get(reader_option, reader_option)
