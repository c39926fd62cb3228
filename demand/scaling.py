"""From what a file counts to bus trips in the design hour. The shares are assumptions."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from demand.errors import InputError
from demand.readers import names

# Round figures for a city with an ordinary bus service, to be replaced by local ones.
COMMUTERS_BY_BUS_PERCENT = 10
ALL_TRIPS_BY_BUS_PERCENT = 5
COMMUTES_IN_PEAK_HOUR_PERCENT = 35
DAY_IN_PEAK_HOUR_PERCENT = 10
# People come home again, so over a day about as many trips end in a zone as start there.
ONE_WAY_SHARE = 0.15
LONGEST_PEAK_HR = 12
TRANSIT_WORDS = frozenset(
    {"bus", "transit", "pt", "rail", "train", "tram", "ridership", "riders", "boardings"}
)
COMMUTE_WORDS = frozenset({"commuters", "commutes", "workers", "jobs", "work", "workplace"})
KINDS = (
    "commuters",
    "transit-commuters",
    "day-all-modes",
    "day-transit",
    "hour-all-modes",
    "hour-transit",
)

Report = Mapping[str, Any]


@dataclass(frozen=True)
class Kind:
    """Something that a file may count, and the shares that are suggested for it."""

    name: str
    label: str
    transit_share_percent: float
    design_hour_share_percent: float


def kinds(report: Report) -> list[Kind]:
    """Where the file shows how long a time it covers, the shares allow for that."""
    span_hr = report.get("span_hr") or 1
    days = max(1, round(span_hr / 24))
    hours = span_hr if 1 <= span_hr <= LONGEST_PEAK_HR else 1
    day = "A day’s" if days == 1 else f"{days:,} days’"
    hour = "An hour’s" if hours == 1 else f"{hours:g} hours’"
    of_day = max(0.01, float(f"{DAY_IN_PEAK_HOUR_PERCENT / days:.3g}"))
    of_hours = float(f"{100 / hours:.3g}")
    shares = (
        ("All commuters or jobs", COMMUTERS_BY_BUS_PERCENT, COMMUTES_IN_PEAK_HOUR_PERCENT),
        ("Commuters by transit", 100, COMMUTES_IN_PEAK_HOUR_PERCENT),
        (f"{day} trips by all modes", ALL_TRIPS_BY_BUS_PERCENT, of_day),
        (f"{day} transit trips", 100, of_day),
        (f"{hour} trips by all modes", ALL_TRIPS_BY_BUS_PERCENT, of_hours),
        (f"{hour} transit trips", 100, of_hours),
    )
    return [Kind(name, *details) for name, details in zip(KINDS, shares, strict=True)]


def likely_kind(report: Report) -> tuple[str, str]:
    """The name of the kind that the file looks like, and why."""
    read_as = report["read_as"]
    counted = f"{read_as.get('count', '')} {read_as.get('only', '')}"
    by_transit = names.has(counted, TRANSIT_WORDS)
    commuters = "transit-commuters" if by_transit else "commuters"
    if read_as["layout"] == "LODES":
        return "commuters", "LODES counts jobs"
    if report.get("modelled"):
        return "commuters", "the model sends every resident to a job"
    if "period" in read_as:
        return "hour-transit", "the trips were averaged over the chosen hours"
    if span_hr := report.get("span_hr"):
        kind = "hour-transit" if span_hr <= LONGEST_PEAK_HR else "day-transit"
        return kind, "the file says when its trips were made"
    if names.has(f"{counted} {read_as.get('destination', '')}", COMMUTE_WORDS):
        return commuters, "its columns speak of work"
    if report.get("one_way_share", 0) < ONE_WAY_SHARE:
        kind = "day-transit" if by_transit else "day-all-modes"
        return kind, "about as many trips return as set out"
    if report["whole_counts"]:
        return commuters, "whole people travel mostly one way"
    return "hour-transit", "fractions of trips run mostly one way, as in a model’s peak hour"


@dataclass(frozen=True)
class Factors:
    """What a planner says of the scale. The shares replace those that `counts` suggests."""

    scale: float | None = None
    counts: str | None = None
    transit_share_percent: float | None = None
    design_hour_share_percent: float | None = None
    daily_ridership: float | None = None

    def __post_init__(self) -> None:
        shares = self.counts or self.transit_share_percent or self.design_hour_share_percent
        if self.daily_ridership and shares:
            raise InputError("Give either a daily ridership, or what the counts are and shares.")

    def product(self, report: Report) -> float | None:
        """The whole scale, or None if nothing was said."""
        if self == Factors():
            return None
        if self.daily_ridership:
            share = self.daily_ridership * DAY_IN_PEAK_HOUR_PERCENT / 100 / report["trips"]
        else:
            whole = Kind("", "", 100, 100)
            kind = next((kind for kind in kinds(report) if kind.name == self.counts), whole)
            transit = self.transit_share_percent or kind.transit_share_percent
            hour = self.design_hour_share_percent or kind.design_hour_share_percent
            share = transit * hour / 10_000
        return min(max(float(f"{(self.scale or 1) * share:.12g}"), 1e-9), 1e6)


def suggestion(report: Report) -> dict[str, Any]:
    counts, reason = likely_kind(report)
    scale = Factors(counts=counts).product(report) or 1
    return {
        "counts": counts,
        "reason": reason,
        "scale": scale,
        "trips_per_hour": report["trips"] * scale,
        "kinds": [vars(kind) for kind in kinds(report)],
        "day_in_peak_hour_percent": DAY_IN_PEAK_HOUR_PERCENT,
    }
