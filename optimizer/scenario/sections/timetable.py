"""When service runs, at which headways, the rules of its blocks, and how its feed is labelled."""

from dataclasses import dataclass

from demand.settings import number, text
from optimizer.scenario.sections.checks import check_date, check_time_zone, check_url, clock_minutes
from transit.hours import DAY_MIN, Hours
from transit.periods import WEEKS_PER_YEAR

TRIPS, FREQUENCIES = "trips", "frequencies"
SERVICE_DAYS = {"daily": 7, "monday-saturday": 6, "weekdays": 5}


@dataclass(frozen=True)
class TimetableSettings:
    headways_min: tuple[float, ...] | None = text(
        "Headway menu",
        "The headways to use, like 5, 7.5, 10, 15, 30. Left out: steps of a minute or less, to 30.",
        kind="numbers",
        unit="min",
        low=0.1,
        high=DAY_MIN,
    )
    service_start: str = text("First bus", "When service starts.", "06:00", check=clock_minutes)
    service_end: str = text(
        "End of service", "May pass midnight: 01:30 or 25:30.", "22:00", check=clock_minutes
    )
    service_days: str = text(
        "Service days",
        "With the hours above, these give the yearly cost of a scenario without periods.",
        "daily",
        choices=tuple(SERVICE_DAYS),
    )
    start_date: str | None = text(
        "Feed start", "The GTFS feed runs a year from this date, or today.", check=check_date
    )
    time_zone: str | None = text(
        "Time zone", "For the GTFS feed. In the suite it is the city's.", check=check_time_zone
    )
    agency_name: str = text("Agency name", "Shown in the GTFS feed.", "Gridwright plan")
    agency_url: str = text(
        "Agency web address", "GTFS requires one.", "https://example.org", check=check_url
    )
    design_hours: str = text(
        "Design hours",
        "The hours of today's feed that the demand stands for.",
        "7-9",
        check=Hours.parse,
    )
    layover_percent: float | None = number(
        "Layover share",
        "After each trip, of its driving time. Left out, with a feed: 10, or today's if less.",
        None,
        "%",
        0,
        100,
    )
    interline: bool = text(
        "Interlining", "A bus may go on from one line to another.", True, kind="flag"
    )
    deadhead_kmh: float = number(
        "Deadhead speed", "Of an empty bus, between two trips.", 30, "km/h", 1, 150
    )
    export: str | None = text(
        "GTFS export",
        "Left out: every trip where there is a feed or a hub, and otherwise frequencies.",
        choices=(TRIPS, FREQUENCIES),
        choice_labels=("Every trip, with its block", "Frequencies"),
    )

    @property
    def span_min(self) -> tuple[int, int]:
        """Minutes from the service day's midnight, so the end may exceed 24 hours."""
        start, end = clock_minutes(self.service_start), clock_minutes(self.service_end)
        return start, end if end > start else end + DAY_MIN

    @property
    def hours_per_year(self) -> float:
        start, end = self.span_min
        return (end - start) / 60 * SERVICE_DAYS[self.service_days] * WEEKS_PER_YEAR
