"""A fit to counts in a planner's words, and the counted riders that a plan leaves behind."""

from typing import Any

from optimizer.result.schema import OtherDemand, Result
from reports.saving import time_against_today
from reports.units import Units
from transit.counts.quality import UNTESTED, FitQuality
from transit.counts.riders_left import NEAR_KM

SEEDS = {
    "flows": "the trips of a dataset",
    "people": "trips from residents to jobs",
    "service": "a guess from the service alone",
}
HOW_JUDGED = (
    "Each error is the sum of the differences from the counts, as a share of the counts. A third "
    "of the routes, or of the stops, is held out at a time. Stops go together in squares of 400 m."
)
# A saving that falls below this share of the plan's own on other trips rests on one set of them.
FRAGILE_SHARE = 0.5


def fit_verdict(quality: FitQuality) -> str:
    trips = quality.counted_boardings / quality.boardings_per_trip
    opening = (
        "The fit is untested." if quality.verdict == UNTESTED else f"The fit is {quality.verdict}."
    )
    return (
        f"{opening} It started from {SEEDS[quality.seed]}. "
        f"{quality.judged_on}: {quality.counted_boardings:,.0f} boardings were counted, which are "
        f"about {trips:,.0f} trips, since some riders change buses."
    )


def fit_error_rows(quality: FitQuality) -> list[dict[str, Any]]:
    by = {"By route": quality.by_route, "By stop": quality.by_stop}
    return [{"label": label, **dict(errors)} for label, errors in by.items() if errors]


def fit_coverage(quality: FitQuality) -> str:
    days = {"weekdays": "weekdays", "saturday": "Saturdays", "sunday": "Sundays"}
    what = "boardings and alightings" if quality.has_alightings else "boardings alone"
    hours = "They give each period its own trips."
    if not quality.is_by_hour:
        hours = "They have no times of day, so a weekday's periods keep their assumed shares."
    return (
        f"The counts are of {what}, on {' and '.join(days[day] for day in quality.days)}. {hours}"
    )


def riders_left_text(result: Result, units: Units) -> str:
    if (left := result.riders_left) is None or result.made_by.is_today:
        return ""
    far = units.length(NEAR_KM)
    if not left.stop_count:
        return f"Every counted boarding at today's stops is within {far} of a stop."
    return (
        f"{left.percent:.1f}% of counted boardings are left over {far} from a stop: "
        f"{left.boardings:,.0f} of {left.counted_boardings:,.0f}."
    )


def other_demand_text(found: OtherDemand) -> str:
    return (
        f"Riders spend {time_against_today(found.saving_percent)} today, or "
        f"{time_against_today(found.saving_planned_percent)} today if they read the timetable. "
        f"{found.share_faster:.0%} of trips gain over a minute, and {found.share_slower:.0%} lose."
    )


def own_saving_percent(result: Result) -> float | None:
    figures = result.week or result.against_today
    return figures.saving_percent if figures else None


def fragility_text(result: Result, others: list[OtherDemand]) -> str:
    own = own_saving_percent(result)
    if not others or own is None or own <= 0:
        return ""
    least = min(other.saving_percent for other in others)
    if least <= 0:
        return "The plan is fragile: on other trips it is no quicker than today."
    if least < FRAGILE_SHARE * own:
        return "The plan is fragile: on other trips it keeps under half of its saving."
    return "The plan keeps at least half of its saving on all of these."
