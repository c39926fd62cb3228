"""A result in a planner's words: its headline figures, and what was proved about it."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

from demand.wording import FEET_PER_M
from optimizer.result.schema import Result
from optimizer.result.upgrade import AnyResult, read_result
from reports.saving import how_measured, time_against_today
from reports.units import Units
from transit.evaluation import Figures
from transit.ridership import CHOICE

# Where rounding explains more than this share of today's fleet, the verdict says so.
ROUNDING_SHARE = 0.03
MONEY = (
    "cost_per_hr",
    "cost_per_year",
    "revenue_per_year",
    "net_cost_per_year",
    "cost_per_boarding",
)


@dataclass(frozen=True)
class Figure:
    """`key` names one of a network's figures. It is shown times `factor`.

    `better` is 1 where more is better for riders or the agency, and -1 where less is.
    """

    key: str
    label: str
    unit: str = ""
    digits: int = 0
    factor: float = 1
    better: int = -1
    label_in_miles: str = ""

    def in_units(self, units: Units) -> "Figure":
        if self.key in MONEY:
            return replace(self, unit=units.money(self.unit))
        if self.unit == "m" and units.miles:
            return replace(self, unit="ft", factor=FEET_PER_M)
        if units.miles and self.label_in_miles:
            return replace(self, label=self.label_in_miles)
        return self

    def text(self, value: float) -> str:
        return f"{value * self.factor:,.{self.digits}f}"

    def change(self, difference: float) -> str:
        """Empty for one too small to show."""
        size = self.text(abs(difference))
        return "" if size == self.text(0) else ("+" if difference > 0 else "−") + size

    def verdict(self, difference: float) -> str:
        if not self.better or not self.change(difference):
            return ""
        return "better" if difference * self.better > 0 else "worse"


HEADLINES: tuple[Figure, ...] = (
    Figure("fleet", "Buses"),
    Figure("cost_per_hr", "Cost", "per hour"),
    Figure("door_to_door_min", "Door to door", "min", 1),
    Figure("weighted_min", "As riders feel it", "min", 1),
    Figure("transfers_per_trip", "Transfers", "per trip", 2),
    Figure("share_served", "Trips served", "%", 1, 100, better=1),
    Figure("walk_to_stop_m", "Walk to a stop", "m"),
    Figure("peak_load", "Fullest bus", "riders"),
    Figure("line_count", "Lines", better=0),
)
DETAILS = (
    Figure("walk_min", "Walking", "min", 1),
    Figure("wait_min", "Waiting", "min", 1),
    Figure("ride_min", "Riding", "min", 1),
    Figure("trips_per_hour", "Trips served", "per hour", better=1),
    Figure("boardings_per_hour", "Boardings", "per hour", better=0),
    Figure("transfers_per_hour", "Transfers", "per hour"),
    Figure(
        "share_within_400_m", "Trip ends within 400 m", "%", 1, 100, 1, "Trip ends within ¼ mile"
    ),
    Figure(
        "share_within_800_m", "Trip ends within 800 m", "%", 1, 100, 1, "Trip ends within ½ mile"
    ),
    Figure("buses_in_service", "Buses before rounding up", "", 1),
    Figure("cost_per_year", "Yearly cost", "million", 2, 1e-6),
    Figure("total_cost_hr", "Spending and riders' time, as time", "hours"),
)
FIGURES = HEADLINES + DETAILS
# With a timetable, these take the place of the figures whose keys they are listed under.
ON_TIMETABLES = {
    "fleet": (Figure("fleet", "Buses"), Figure("bus_hr", "Bus-hours", "per hour", 1)),
    "weighted_min": (
        Figure("timetable_min", "As riders feel it", "min", 1),
        Figure("timetable_min_planned", "If they read the timetable", "min", 1),
        Figure("weighted_min", "Estimate by frequencies", "min", 1),
    ),
    "boardings_per_hour": (
        Figure("boardings_per_hour", "Boardings", "per hour", better=0),
        Figure("timetable_peak_load", "Fullest bus on the timetable", "riders"),
    ),
    "buses_in_service": (
        Figure("driving_hr", "Driving", "hours per hour", 1),
        Figure("deadhead_hr", "Deadhead", "hours per hour", 1),
        Figure("layover_percent", "Layover", "% of driving", 1, better=0),
        Figure("buses_in_service", "Buses by frequencies", "", 1),
    ),
}
COST_PARTS = {
    "access_hr": "Walking",
    "wait_hr": "Waiting",
    "ride_hr": "Riding",
    "transfer_hr": "Transfers",
}


def in_units(figures: tuple[Figure, ...], units: Units) -> tuple[Figure, ...]:
    return tuple(figure.in_units(units) for figure in figures)


def with_timetables(figures: tuple[Figure, ...], *sides: Mapping[str, Any]) -> tuple[Figure, ...]:
    """With the figures of timetables, where every side that has any values has those."""
    known = [side for side in sides if side]

    def shown(figure: Figure) -> tuple[Figure, ...]:
        timed = ON_TIMETABLES.get(figure.key, ())
        has_all = all(side.get(other.key) is not None for other in timed for side in known)
        return timed if timed and known and has_all else (figure,)

    return tuple(part for figure in figures for part in shown(figure))


def values_of(figures: Figures | None) -> dict[str, float]:
    if figures is None:
        return {}
    values = {figure.key: getattr(figures, figure.key) for figure in FIGURES}
    if timetable := figures.timetable:
        values |= {
            "timetable_min": timetable.weighted_min,
            "timetable_min_planned": timetable.weighted_min_planned,
            "bus_hr": timetable.bus_hr,
            "driving_hr": timetable.driving_hr,
            "deadhead_hr": timetable.deadhead_hr,
            "layover_percent": timetable.layover_percent or 0,
        }
        if timetable.peak_load is not None:
            values["timetable_peak_load"] = timetable.peak_load
    return values


def built_values(result: AnyResult) -> dict[str, float]:
    return values_of(read_result(result).built)


def model_values(result: AnyResult, inputs: dict[str, Any]) -> dict[str, float]:
    """The figures that the continuous model gives too."""
    result, parameters = read_result(result), inputs["parameters"]
    if result.agency is None or result.passengers is None or result.total_cost_hr is None:
        return {}
    per_trip = 60 / result.demand.riding_trips_per_hour
    minutes = {
        "walk_min": per_trip * result.passengers.access_hr / parameters["walk_weight"],
        "wait_min": per_trip * result.passengers.wait_hr,
        "ride_min": per_trip * result.passengers.ride_hr,
    }
    return minutes | {
        "fleet": result.agency.vehicle_hr,
        "cost_per_hr": result.agency.cost_per_hr,
        "door_to_door_min": sum(minutes.values()),
        "walk_to_stop_m": minutes["walk_min"] / 2 * parameters["walk_speed_kmh"] * 1000 / 60,
        "trips_per_hour": result.demand.riding_trips_per_hour,
        "total_cost_hr": result.total_cost_hr,
    }


def figure_rows(
    figures: tuple[Figure, ...], result: AnyResult, inputs: dict[str, Any]
) -> list[dict[str, str]]:
    """Today's figure stands beside the run's own only where both were ridden by the same rules."""
    result = read_result(result)
    built, model = built_values(result), model_values(result, inputs)
    is_alike = result.against_today and result.built and result.built.rules == CHOICE
    today = values_of(result.today) if is_alike else {}
    return [
        beside_today(figure, built, today)
        | {"model": figure.text(model[figure.key]) if figure.key in model else ""}
        for figure in in_units(with_timetables(figures, built, today), Units.of(inputs))
    ]


def rows_against_today(
    figures: tuple[Figure, ...], result: Result, units: Units
) -> list[dict[str, str]]:
    if result.against_today is None:
        return []
    plan, today = values_of(result.against_today.plan), values_of(result.today)
    shown = in_units(with_timetables(figures, plan, today), units)
    return [beside_today(figure, plan, today) for figure in shown]


def beside_today(
    figure: Figure, built: dict[str, float], today: dict[str, float]
) -> dict[str, str]:
    key = figure.key
    difference = built[key] - today[key] if today else 0.0
    return {
        "key": key,
        "label": figure.label,
        "unit": figure.unit,
        "built": figure.text(built[key]) if built else "–",
        "today": figure.text(today[key]) if today else "",
        "change": figure.change(difference),
        "verdict": figure.verdict(difference),
    }


def cost_per_trip_min(part: Figures | Mapping[str, Any], trips_per_hour: float) -> dict[str, float]:
    """The total cost of a result, or of a network's figures, in weighted minutes per trip."""
    part = dict(part)
    passengers = dict(part["passengers"])
    hours = {label: passengers[key] for key, label in COST_PARTS.items()}
    if part.get("unserved_cost_hr"):
        hours["Unserved"] = part["unserved_cost_hr"]
    hours["Agency"] = part["total_cost_hr"] - sum(hours.values())
    return {label: 60 * value / trips_per_hour for label, value in hours.items()}


def trip_cost_parts(figures: Figures) -> dict[str, float]:
    by_choice = figures.rules == CHOICE
    trips = figures.market_trips_per_hour if by_choice else figures.trips_per_hour
    return cost_per_trip_min(figures, trips)


def verdict_against_today(result: Result) -> str:
    if result.against_today is None or result.today is None:
        return ""
    saving, trips = result.against_today.saving_percent, result.against_today.trips
    more_buses = result.against_today.plan.fleet - result.today.fleet
    buses = "the same number of buses"
    if more_buses:
        noun = "bus" if abs(more_buses) == 1 else "buses"
        buses = f"{abs(more_buses):,} {'more' if more_buses > 0 else 'fewer'} {noun}"
    stranded = ""
    if trips.share_stranded >= 0.0005:
        stranded = f" {trips.share_stranded:.1%} of trips are served today and would not be."
    rounding = ""
    planned, todays = result.against_today.plan.buses_in_service, result.today.buses_in_service
    is_from_rounding = abs(more_buses - (planned - todays)) > max(
        2, ROUNDING_SHARE * result.today.fleet
    )
    if result.format_version < 3 and is_from_rounding:
        rounding = (
            f" Before each line is rounded up to whole buses, the plan has {planned:,.1f} and "
            f"today {todays:,.1f}."
        )
    when = f'In the period "{result.period_name}", riders' if result.period_name else "Riders"
    return (
        f"{when} spend {time_against_today(saving)} today, as they feel it, with {buses}. "
        f"{how_measured(result.against_today.saving_planned_percent)} By frequencies, "
        f"{trips.share_faster:.0%} of trips gain over a minute, and {trips.share_slower:.0%} lose "
        f"over one.{stranded}{rounding}"
    )


def yearly_cost_caution(result: Result) -> str:
    if result.week or result.built is None:
        return ""
    return (
        "The yearly cost takes this one hour's service to run in all "
        f"{result.built.service_hr_per_year:,.0f} hours of the year's service. Quiet hours cost "
        "less: give the scenario periods to count them."
    )


def certificate(result: AnyResult) -> str:
    """Exactly what is proved, and what is not."""
    result = read_result(result)
    if not result.is_answered or result.made_by.is_today:
        return result.message
    if result.total_cost_hr is None or result.lower_bound_hr is None:
        return f"{result.message} {_unproved(result)}".strip()
    if result.status == "optimal":
        model = (
            f"Proven optimal in the grid model: within these limits, no {result.kind} design of "
            "line densities and headways costs even 0.0001% less there"
            f"{', over the week' if result.week else ''}."
        )
    else:
        above = result.total_cost_hr / result.lower_bound_hr - 1
        amount = f"{above:.2%}" if above >= 5e-5 else "less than 0.01%"
        model = f"In the grid model, this design costs {amount} more than the proven lower bound."
    return f"{model} The actual lines were found from it by search, and other lines may do better."


def _unproved(result: Result) -> str:
    if result.made_by.is_edited:
        return "These lines were edited by hand, and are ridden as they are. Nothing is proved."
    if result.made_by.is_straight_grid:
        return (
            "The grid model has no design within these limits, so nothing is proved. These lines "
            "were found by search, and they do keep to the limits."
        )
    if result.made_by.only_sets_headways and result.headway_proof:
        return (
            "Before rounding, these frequencies are proved best for the routes that riders last "
            "chose. Riders choose anew as service changes, so other headways may do better."
        )
    return "This is the best network that the search found. A better one may exist."
