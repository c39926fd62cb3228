"""A week's figures, periods and headways as rows of tables."""

from optimizer.result.schema import Result
from reports.exports.tables import Row
from reports.figures import in_units, with_timetables
from reports.units import Units
from reports.week import WEEK, line_headways, period_rows, week_verdict

PERIOD_COLUMNS = {
    "name": "Period",
    "when": "When",
    "demand": "Demand",
    "trips_per_hour": "Trips per hour",
    "lines": "Lines",
    "fleet": "Buses",
    "fleet_today": "Buses today",
    "weighted_min": "Minutes, as riders feel them",
    "weighted_min_today": "Minutes today",
    "revenue_hr_per_week": "Bus-hours a week",
    "cost_per_year": "Yearly cost",
}


def week_sheets(result: Result, units: Units) -> dict[str, list[Row]]:
    if (week := result.week) is None:
        return {}
    sides = {"Value": week.plan or week} | ({"Today": week.today} if week.plan else {})
    summary: list[Row] = [["Figure", "Unit", *sides]]
    for figure in in_units(
        with_timetables(WEEK, *(dict(side or {}) for side in sides.values())), units
    ):
        values = (getattr(side, figure.key) * figure.factor for side in sides.values())
        summary.append(
            [figure.label, figure.unit, *(round(value, figure.digits) for value in values)]
        )
    periods = [[_rounded(row[key]) for key in PERIOD_COLUMNS] for row in period_rows(result)]
    return {
        "The week": [*summary, [], [week_verdict(result)]],
        "Periods": [list(PERIOD_COLUMNS.values()), *periods],
        "Headways by period": headway_rows(result),
    }


def headway_rows(result: Result) -> list[Row]:
    """A cell is empty where the line does not run."""
    lines, names = line_headways(result), [period.name for period in result.periods]
    todays = [f"{name}, today" for name in names] if lines and lines[0].today else []
    rows = ([line.name, *map(_rounded, line.planned + line.today)] for line in lines)
    return [["Line", *names, *todays], *rows]


def _rounded(value: object) -> object:
    return round(value, 2) if isinstance(value, float) else value
