"""Lines as rows of a table, and tables as CSV."""

import csv
import io
from collections.abc import Iterable, Sequence
from typing import Any

from demand.errors import InputError
from optimizer.result.schema import Built, Line, Result
from optimizer.result.upgrade import AnyResult, read_result
from optimizer.scenario import Scenario

XLSX_TYPE = "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet"
LINE_COLUMNS = (
    "name",
    "axis",
    "headway_min",
    "length_km",
    "buses",
    "cycle_min",
    "boardings_per_hour",
    "peak_load",
)
# Each column's key in the CSV file, and its heading in the workbook.
CHANGE_COLUMNS = {
    "change": "Change",
    "kind": "Kind",
    "line": "Line in the plan",
    "todays_routes": "Today's routes",
    "saves_min_per_hour": "Riders' minutes saved per hour",
    "buses_change": "Buses added",
    "gaining_trips_per_hour": "Trips per hour that gain",
    "losing_trips_per_hour": "Trips per hour that lose",
    "mean_loss_min": "Their mean loss, minutes",
    "losers_near": "Most loss is near",
}

Row = Sequence[object]


def to_csv(rows: Iterable[Row]) -> bytes:
    text = io.StringIO()
    csv.writer(text).writerows(map(_not_a_formula, row) for row in rows)
    return text.getvalue().encode()


def _not_a_formula(cell: object) -> object:
    """Any CSV file may end up in a spreadsheet, which runs text that starts like a formula."""
    risky = isinstance(cell, str) and cell.startswith(("=", "+", "-", "@", "\t", "\r"))
    return f"'{cell}" if risky else cell


def built_of(result: AnyResult, scenario: Scenario) -> Built:
    if (built := read_result(result, scenario).built) is None:
        raise InputError("This result has no lines to export.")
    return built


def record_of(line: Line) -> dict[str, Any]:
    record = {name: getattr(line, name) for name in LINE_COLUMNS}
    record |= {"stop_count": len(line.stops), "id": line.id}
    record |= {"long_name": line.long_name, "mode": line.mode}
    return {k: round(v, 3) if isinstance(v, float) else v for k, v in record.items()}


def rows_of(records: list[dict[str, Any]]) -> list[Row]:
    return [list(records[0]), *(list(record.values()) for record in records)]


def change_rows(result: Result) -> list[Row]:
    planned, todays = (
        {line.id: line.name for line in side.lines} if side else {}
        for side in (result.built, result.today)
    )
    rows: list[Row] = [list(CHANGE_COLUMNS)]
    for change in result.changes:
        routes = ", ".join(todays[route] for route in change.todays_routes)
        figures = (
            60 * change.saves_hr,
            change.buses_change,
            change.gaining_trips_per_hour,
            change.losing_trips_per_hour,
            change.mean_loss_min,
        )
        names = change.text, change.kind, planned[change.line] if change.line else "", routes
        rows.append([*names, *(round(value, 1) for value in figures), change.losers_near or ""])
    return rows


def changes_csv(result: AnyResult, scenario: Scenario) -> bytes:
    return to_csv(change_rows(read_result(result, scenario)))


def lines_csv(result: AnyResult, scenario: Scenario) -> bytes:
    return to_csv(rows_of([record_of(line) for line in built_of(result, scenario).lines]))
