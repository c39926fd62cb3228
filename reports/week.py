"""A result's week in a planner's words: its figures, its periods, and each line's headways."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from demand.wording import in_natural_order
from optimizer.result.schema import PeriodResult, Result, WeekFigures
from reports.compare import figures_table
from reports.figures import Figure, beside_today, in_units, with_timetables
from reports.saving import how_measured, time_against_today
from reports.units import Units
from transit.evaluation import Figures
from transit.periods import DAY_LABELS

WEEK = (
    Figure("peak_fleet", "Buses at the peak"),
    Figure("revenue_hr_per_week", "Bus-hours", "a week"),
    Figure("revenue_hr_per_year", "Bus-hours", "a year"),
    Figure("vehicle_hr_per_week", "Hours of driving", "a week"),
    Figure("cost_per_year", "Yearly cost", "million", 2, 1e-6),
    Figure("door_to_door_min", "Door to door", "min", 1),
    Figure("weighted_min", "As riders feel it", "min", 1),
    Figure("share_served", "Trips served", "%", 1, 100, better=1),
)
ASSUMED = "The periods' shares of the demand are assumed, not counted."


@dataclass(frozen=True)
class LineHeadways:
    """By period, in minutes. None where it does not run."""

    id: str
    name: str
    planned: list[float | None]
    today: list[float | None]


def week_rows(result: Result, units: Units) -> list[dict[str, str]]:
    """Beside today's, the plan is ridden as today's network is."""
    if (week := result.week) is None:
        return []
    plan, today = dict(week.plan or week), dict(week.today) if week.plan and week.today else {}
    return [
        beside_today(figure, plan, today)
        for figure in in_units(with_timetables(WEEK, plan, today), units)
    ]


def week_verdict(result: Result) -> str:
    week = result.week
    if week is None or week.today is None or week.saving_percent is None:
        return ""
    time = time_against_today(week.saving_percent)
    growth = 100 * (week.revenue_hr_per_week / (week.today.revenue_hr_per_week or 1) - 1)
    hours = "as many bus-hours"
    if abs(growth) >= 0.05:
        hours = f"{abs(growth):.1f}% {'fewer' if growth < 0 else 'more'} bus-hours"
    return (
        f"Over the week, riders spend {time} today, as they feel it. The plan takes {hours}, and "
        f"{week.peak_fleet:,} buses at the peak against today's {week.today.peak_fleet:,}. "
        + how_measured(week.saving_planned_percent)
    )


def cost_surprise(result: Result) -> str:
    """Why a plan costs more than today, where its bus-hours do not say."""
    week = result.week
    if week is None or week.plan is None or week.today is None or not week.today.cost_per_year:
        return ""
    dearer = week.cost_per_year / week.today.cost_per_year - 1
    if dearer < 0.005 or week.revenue_hr_per_week > week.today.revenue_hr_per_week:
        return ""
    farther = week.vehicle_km_per_week / week.today.vehicle_km_per_week - 1
    cause = f"Its buses cover {farther:.0%} more distance."
    if farther < 0.005:
        cause = "It has more lines or stops to keep up."
    return f"It costs {dearer:.1%} more all the same. {cause} A yearly budget would cap that."


def _reported_min(figures: Figures) -> float:
    return (figures.timetable or figures).weighted_min


def period_rows(result: Result) -> list[dict[str, Any]]:
    def row(period: PeriodResult) -> dict[str, Any]:
        against = period.against_today
        today = period.today if against else None
        return {
            "name": period.name,
            "when": f"{DAY_LABELS[period.days]}, {period.hours}",
            "demand": period.demand_source + (" (assumed)" if period.is_assumed else ""),
            "trips_per_hour": period.market_trips_per_hour,
            "lines": period.line_count,
            "fleet": period.fleet,
            "fleet_today": today.fleet if today else None,
            "weighted_min": _reported_min(against.plan if against else period),
            "weighted_min_today": _reported_min(today) if today else None,
            "hr_per_week": period.hr_per_week,
            "buses_in_service": period.revenue_hr_per_hr,
            "revenue_hr_per_week": period.revenue_hr_per_hr * period.hr_per_week,
            "cost_per_year": period.cost_per_year,
        }

    return [row(period) for period in result.periods]


def shows_todays_headways(result: Result) -> bool:
    """They stand beside the plan's only where the routes are, or began as, today's."""
    return bool(result.today) and (result.made_by.only_sets_headways or result.made_by.is_edited)


def week_values(week: WeekFigures | None) -> dict[str, float]:
    if week is None:
        return {}
    return {f"week_{f.key}": getattr(week, f.key) for f in with_timetables(WEEK, dict(week))}


def line_headways(result: Result) -> list[LineHeadways]:
    planned = [period.headways_min for period in result.periods]
    names = {line.id: line.name for period in result.periods for line in period.lines}
    todays: list[dict[str, float]] = []
    if shows_todays_headways(result):
        networks = [period.today for period in result.periods if period.today]
        todays = [{line.id: line.headway_min for line in today.lines} for today in networks]
        names |= {line.id: line.name for today in networks for line in today.lines}
    rows = [
        LineHeadways(
            line,
            name,
            [by_id.get(line) for by_id in planned],
            [by_id.get(line) for by_id in todays],
        )
        for line, name in names.items()
    ]
    return sorted(rows, key=lambda row: in_natural_order(row.name))


def compared_weeks(results: Sequence[Result], units: Units) -> list[dict[str, Any]]:
    """Rows for a comparison, where every run has a week."""
    weeks = [dict(result.week) for result in results if result.week]
    if not weeks or len(weeks) < len(results):
        return []
    shown = tuple(
        figure for figure in WEEK if figure.key not in ("cost_per_year", "revenue_hr_per_year")
    )
    return [
        row | {"key": f"week.{row['key']}", "label": f"The week: {row['label'].lower()}"}
        for row in figures_table(weeks, units, shown)
    ]
