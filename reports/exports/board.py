"""Places, shapes, actions and phases, as sheets of the workbook, and the actions as CSV."""

from optimizer.result.schema import Result
from optimizer.result.upgrade import AnyResult, read_result
from optimizer.scenario import Scenario
from reports import board
from reports.exports.tables import Row, to_csv
from reports.notices import Reader, worded
from reports.units import Units

ACTION_COLUMNS = {
    "hr_per_year": "Bus-hours a year",
    "buses": "Buses at the peak",
    "cost_per_year": "Cost a year",
    "saves_min_per_week": "Riders' minutes saved a week",
    "trips_helped_per_week": "Trips helped a week",
    "trips_hurt_per_week": "Trips hurt a week",
}


def _actions(result: Result) -> list[Row]:
    return [
        [
            number,
            action.text,
            *(round(getattr(action, key)) for key in ACTION_COLUMNS),
            "assumed" if action.rests_on_assumed_demand else "given",
        ]
        for number, action in enumerate(result.actions.ranked if result.actions else [], start=1)
    ]


def actions_csv(result: AnyResult, scenario: Scenario) -> bytes:
    result = worded(read_result(result, scenario), Reader.of_file(scenario))
    return to_csv([["number", "action", *ACTION_COLUMNS, "demand"], *_actions(result)])


def board_sheets(result: Result, units: Units) -> dict[str, list[Row]]:
    """For a result that has been worded."""
    sheets: dict[str, list[Row]] = {}
    if result.places:
        header = ["Place", "Condition", "Period", "Lines", "Minutes between buses", "Today"]
        sheets["Places"] = [header] + [
            [
                place.name,
                row["asked"],
                s.period,
                ", ".join(s.lines),
                s.headway_min,
                s.todays_headway_min,
            ]
            for place, row in zip(result.places, board.place_rows(result, units), strict=True)
            for s in place.periods
        ]
    if shapes := board.shape_rows(result):
        header = ["Measure", "Unit", "Plan", "Today", "Madison, 2023"]
        sheets["Shapes of lines"] = [header] + [
            [
                row["label"],
                row["unit"],
                *(row[s] and float(row[s]) for s in ("plan", "today", "reference")),
            ]
            for row in shapes
        ]
    if result.actions:
        header = ["Number", "Action", *ACTION_COLUMNS.values(), "Demand"]
        notes = [[text] for text in board.actions_notes(result) if text != board.ASSUMED_NOTE]
        sheets["Actions"] = [header, *_actions(result), [], *notes]
    if result.phases:
        sheets["Phases"] = _phases(result)
    return sheets


def _phases(result: Result) -> list[Row]:
    header = ["Phase", "Time saved, %", "Buses", "Bus-hours a year", "Cost a year"]
    rows: list[Row] = [[*header, *board.PHASE_PARTS.values(), "Limits broken"]]
    for number, phase in enumerate(result.phases, start=1):
        figures = [round(phase.saving_percent, 1), phase.fleet, round(phase.bus_hr_per_year)]
        names = (", ".join(getattr(phase, key)) for key in board.PHASE_PARTS)
        broken = " ".join(violation.text for violation in phase.violations)
        rows.append([number, *figures, round(phase.cost_per_year), *names, broken])
    return [*rows, [], [board.PHASES_NOTE]]
