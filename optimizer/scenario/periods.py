"""A scenario's week: its periods, and where the demand of each comes from."""

import hashlib
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from typing import Any

from demand.errors import InputError
from demand.readers.options import ReadOptions
from demand.settings import as_dict, clean_section, number, text
from transit.hours import Hours
from transit.periods import DAY_LABELS, DAYS, WEEKDAY_SHARES, Period, overlaps

KEY, PRESET = "periods", "ordinary-week"
MOST_PERIODS = 12
AS_GIVEN = "as-given"
# Round figures for a commuter city whose demand is its morning peak. They are not findings.
ORDINARY_WEEK = tuple(
    {
        "name": name,
        "days": days,
        "hours": hours,
        "scale": scale,
        "direction": direction,
        "assumed": True,
    }
    for name, days, hours, scale, direction in (
        ("Early", "weekdays", "6-7", WEEKDAY_SHARES[6, 7], AS_GIVEN),
        ("Morning peak", "weekdays", "7-9", WEEKDAY_SHARES[7, 9], AS_GIVEN),
        ("Midday", "weekdays", "9-15", WEEKDAY_SHARES[9, 15], "both"),
        ("Evening peak", "weekdays", "15-18", WEEKDAY_SHARES[15, 18], "reversed"),
        ("Evening", "weekdays", "18-23", WEEKDAY_SHARES[18, 23], "reversed"),
        ("Saturday", "saturday", "7-22", 0.3, "both"),
        ("Sunday", "sunday", "8-20", 0.2, "both"),
    )
)


@dataclass(frozen=True)
class PeriodSettings:
    name: str = text("Name", "What pages and tables call it.", "", max_length=40)
    days: str = text(
        "Days",
        "The days that it stands for.",
        "weekdays",
        choices=tuple(DAYS),
        choice_labels=tuple(DAY_LABELS.values()),
    )
    hours: str = text("Hours", "Like 7-10, 6:30-9 or 19-1.", "", check=Hours.parse)
    scale: float | None = number(
        "Scale", "Its trips an hour, against the demand's own. Left out: 1.", None, "×", 1e-6, 1e6
    )
    direction: str | None = text(
        "Direction",
        "The trips as they are, reversed, or half each way.",
        choices=(AS_GIVEN, "reversed", "both"),
        choice_labels=("As given", "Reversed", "Half each way"),
    )
    flows: str | tuple[str, ...] | None = text(
        "Flows file", "Trips of its own: one file, or a list.", kind="texts", bare_if_single=True
    )
    zones: str | tuple[str, ...] | None = text(
        "Zones file",
        "For flows of its own. Left out: those of [demand].",
        kind="texts",
        bare_if_single=True,
    )
    flows_scale: float | None = number(
        "Scale of its flows",
        "For flows of its own, in place of the scale in [demand].",
        None,
        "×",
        1e-9,
        1e6,
    )
    dataset: str | None = text(
        "Trips from", "In the suite, the id of a dataset of its own, in place of files."
    )
    dataset_version: str | None = text(
        "Version", "In the suite, the id of that dataset's version. A run freezes it."
    )
    assumed: bool = text(
        "Assumed", "Labels its demand as an assumption, as the preset's is.", False, kind="flag"
    )
    # For flows of its own. In a file it is the table [periods.reading].
    reading: ReadOptions | None = None

    @property
    def period(self) -> Period:
        return Period(self.name, DAYS[self.days], Hours.parse(self.hours))

    def as_document(self) -> dict[str, Any]:
        return as_dict(self) | ({"reading": as_dict(self.reading)} if self.reading else {})


def parse_periods(given: object) -> tuple[tuple[PeriodSettings, ...], dict[str, str]]:
    """With each problem under the place where it is. Periods count from 1."""
    tables = ORDINARY_WEEK if given == PRESET else given or ()
    if not isinstance(tables, list | tuple) or not all(
        isinstance(table, Mapping) for table in tables
    ):
        return (), {KEY: f'must be "{PRESET}", or tables that are each written [[{KEY}]].'}
    if len(tables) > MOST_PERIODS:
        return (), {KEY: f"has {len(tables):,} entries, over the limit of {MOST_PERIODS}."}

    periods = []
    problems: dict[str, str] = {}
    for place, table in enumerate(tables, start=1):
        period, found = _parse_one(table)
        periods.append(replace(period, name=period.name or f"Period {place}"))
        problems |= {f"{KEY}[{place}].{key}": problem for key, problem in found.items()}
    if problems:
        return (), problems
    return tuple(periods), dict(_conflicts(periods))


def _parse_one(table: Mapping[str, Any]) -> tuple[PeriodSettings, dict[str, str]]:
    table = dict(table)
    reading = table.pop("reading", None)
    values, problems = clean_section(PeriodSettings, table)
    if not values.get("hours"):
        problems.setdefault("hours", 'is missing. Give a span, like "7-10".')
    if isinstance(reading, Mapping):
        options, of_reading = clean_section(ReadOptions, reading)
        values["reading"] = ReadOptions(**options)
        problems |= {f"reading.{key}": problem for key, problem in of_reading.items()}
    elif reading is not None:
        problems["reading"] = f"must be a table, written [{KEY}.reading]."
    for key in ("zones", "flows_scale", "reading"):
        if key in values and not values.get("flows"):
            problems[key] = "is only for a period with flows of its own."
    return PeriodSettings(**values), problems


def _conflicts(periods: Sequence[PeriodSettings]) -> Iterator[tuple[str, str]]:
    names = [settings.name for settings in periods]
    for place, name in enumerate(names):
        if name in names[:place]:
            yield f"{KEY}[{place + 1}].name", f'"{name}" is taken. Give each period its own.'
    for first, second, moment in overlaps([settings.period for settings in periods]):
        yield (
            f"{KEY}[{second + 1}].hours",
            f'"{names[second]}" overlaps "{names[first]}": both hold {moment}. End one where the '
            "other starts.",
        )


def options_for_times(
    period: PeriodSettings, main: ReadOptions, report: Mapping[str, Any]
) -> ReadOptions | None:
    """How to read the main demand's files for this period, if their start times are to fill it.

    A demand that picks its own hours stands for those, so a period may also be a multiple of it.
    """
    is_a_multiple = main.hours and (period.scale or period.direction)
    # A report from before periods says only which column it took for the time.
    times = report.get("start_times", "time" in report.get("read_as", {}) and "dated")
    if period.flows or period.dataset or is_a_multiple or not times:
        return None
    span = period.period.hours
    start, end = (f"{at // 60 % 24}:{at % 60:02d}" for at in (span.start_min, span.end_min))
    days = {"daily": "all"}.get(period.days, period.days)
    return replace(
        main,
        days=days if times == "dated" else None,
        hours=f"{start}-{end}" if start != end else "0-24",
    )


@contextmanager
def about_period(name: str) -> Iterator[None]:
    """Says which period some bad input belongs to."""
    try:
        yield
    except InputError as error:
        raise InputError(f'The period "{name}": {error}') from None


def periods_in_brief(document: Mapping[str, Any]) -> str:
    """Their count and hours, and a few letters that tell one version of them from another."""
    periods, _ = parse_periods(document.get(KEY))
    if not periods:
        return "one"
    hours = sum(settings.period.hr_per_week for settings in periods)
    digest = hashlib.sha256(repr(periods).encode()).hexdigest()[:4]
    return f"{len(periods)}, of {hours:g} hours a week, version {digest}"
