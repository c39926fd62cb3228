"""Which columns hold dates and times, and in what form."""

import re
from typing import Literal

from demand.readers import names
from demand.readers.evidence.columns import Column
from demand.readers.tables import Table

Form = Literal["stamp", "clock", "date", "serial", "epoch", "hour"]

CLOCK = r"\d?\d[:h]\d\d.*"
DATE = (
    r"(?:[A-Za-z]{3,9},? )?(?:\d{4}[-/.]\d\d?[-/.]\d\d?|\d\d?[-/.]\d\d?[-/.](?:\d{4}|\d\d)"
    r"|\d\d?[ -][A-Za-z]{3,9}[ -](?:\d{4}|\d\d)|[A-Za-z]{3,9} \d\d?,? \d{4}"
    r"|(?:19|20)\d\d[01]\d[0-3]\d)"
)
STAMP = f"{DATE}[ T,]+{CLOCK}"
MIDNIGHT = r"(?:[ T](?:0?0:00(?::00[.0]*)?Z?|12:00(?::00)? AM))?"
# Spreadsheets count days from 1900, and computers seconds from 1970. These span 1990 to 2040.
SERIAL_DAYS = (32_874, 51_136)
EPOCH_S = (6.3e8, 2.2e9)
HOUR_WORDS = frozenset({"hour", "hr", "hora", "heure", "stunde", "ora", "uur"})
TIME_OF_DAY: tuple[Form, ...] = ("stamp", "clock", "serial", "epoch")
WITH_DATE: tuple[Form, ...] = ("stamp", "date", "serial", "epoch")


def form_of(column: Column) -> Form | None:
    if column.share_like(DATE + MIDNIGHT) > 0.99:
        return "date"
    if column.share_like(f"{STAMP}|{DATE}") > 0.5:
        return "stamp"
    if column.share_like(CLOCK) > 0.5:
        return "clock"
    return _numeric_form(column) if column.is_numeric else None


def _numeric_form(column: Column) -> Form | None:
    named = names.has(column.name, names.TIME_WORDS)
    if column.lies_within(*SERIAL_DAYS):
        if column.is_whole:
            return "date" if named else None
        is_axis = names.axis_hint(column.name) is not None
        return "serial" if not is_axis and (named or _span(column) < 400) else None
    for per_second in (1, 1000):
        in_range = column.lies_within(EPOCH_S[0] * per_second, EPOCH_S[1] * per_second)
        if in_range and (named or names.has(column.name, frozenset({"ts", "epoch", "unix"}))):
            return "epoch"
    counts_trips = names.has(column.name, names.COUNT_WORDS | names.TRAVELLER_WORDS)
    if names.has(column.name, HOUR_WORDS) and column.lies_within(0, 30) and not counts_trips:
        return "hour"
    return None


def _span(column: Column) -> float:
    return float(column.numbers.max() - column.numbers.min())


def is_binned(column: Column) -> bool:
    """Whether all the times are round, as where trips were counted by the hour or its quarter."""
    if column.is_numeric:
        per_quarter_hour = 96 if form_of(column) == "serial" else 1 / 900
        quarters = column.numbers * per_quarter_hour
        return bool((abs(quarters - quarters.round()) < 0.01).all())
    clocks = filter(
        None, (re.search(r"\d[:h](\d\d)(?::(\d\d))?", text) for text in column.distinct)
    )
    return all(int(clock[1]) % 15 == 0 and not int(clock[2] or 0) for clock in clocks)


def busy_days(table: Table, column: Column, thin_share: float) -> set[str]:
    """The dates, as written, that have more than a few stray rows."""
    cell = table.sql_names[column.name]
    if column.is_numeric and form_of(column) != "date":
        per_day = (
            1 if form_of(column) == "serial" else 86_400 * (1000 if column.middle > 1e11 else 1)
        )
        day = f"floor(TRY_CAST(replace({cell}::VARCHAR, ',', '.') AS DOUBLE) / {per_day})"
    elif column.share_like(r"\d{4}.\d\d.\d\d.*") > 0.9:
        day = f"left(ltrim({cell}::VARCHAR), 10)"
    else:
        day = f"regexp_extract({cell}::VARCHAR, '{DATE}')"
    query = f"SELECT {day}, count(*) FROM data GROUP BY 1 ORDER BY 2 DESC LIMIT 10000"
    rows = table.database.execute(query).fetchall()
    return {str(text) for text, count in rows if text and count >= thin_share * rows[0][1]}
