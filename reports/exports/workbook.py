"""The whole result as a workbook, in a planner's words and the city's units."""

import io

from optimizer.result.schema import Built, Result, RouteChange
from optimizer.result.upgrade import AnyResult, read_result
from optimizer.scenario import Scenario
from optimizer.scenario.sections import as_list
from reports import board, figures, saving
from reports import search as search_words
from reports.compare import setting_rows
from reports.exports.board import board_sheets
from reports.exports.people import people_sheets
from reports.exports.riders import rider_sheets
from reports.exports.tables import CHANGE_COLUMNS, Row, built_of, change_rows
from reports.exports.timetable import timetable_sheets
from reports.exports.week import week_sheets
from reports.notices import Reader, worded
from reports.units import Units


def workbook(result: AnyResult, scenario: Scenario, about: dict[str, str] | None = None) -> bytes:
    """`about` names the run and its city, where there are such names."""
    result, document = read_result(result, scenario), scenario.as_document()
    units = Units.of(document)
    result = worded(result, Reader(units))
    built = built_of(result, scenario)
    assumptions = [[row["label"], row["values"][0]] for row in setting_rows([document])]
    files = {"Demand": scenario.demand.pattern or ", ".join(as_list(scenario.demand.flows))} | (
        about or {}
    )
    if result.period_name:
        files["Hourly figures are for"] = result.period_name
    sheets: dict[str, list[Row]] = {
        "Lines": _lines(built, units),
        "Summary": _summary(result, built, units, files),
        "Stops": _stops(built),
        "Loads": _loads(built),
        "Assumptions": [["Assumption", "Value"], *assumptions],
    }
    sheets |= week_sheets(result, units) | people_sheets(result, units)
    if result.today and result.against_today:
        sheets["Today's lines"] = _lines(result.today, units)
        if changes := result.against_today.retimed_routes:
            sheets["Headway changes"] = _changes(changes)
    if result.changes:
        sheets["Changes"] = [*_plan_changes(result), [], [search_words.NO_SUM]]
    sheets |= board_sheets(result, units) | rider_sheets(result, units)
    return written(sheets | timetable_sheets(result))


def _lines(built: Built, units: Units) -> list[Row]:
    columns = {
        "Line": [line.name for line in built.lines],
        "Name": [line.long_name for line in built.lines],
        "Mode": [line.mode for line in built.lines],
        "Minutes between buses": [round(line.headway_min, 2) for line in built.lines],
        f"Length, {units.distance}": [round(units.from_km(x.length_km), 2) for x in built.lines],
        "Buses": [line.buses for line in built.lines],
        "Round trip, minutes": [round(line.cycle_min, 1) for line in built.lines],
        "Boardings per hour": [round(line.boardings_per_hour, 1) for line in built.lines],
        "Riders on the fullest bus": [round(line.peak_load, 1) for line in built.lines],
        "Stops": [len(line.stops) for line in built.lines],
    }
    return [list(columns), *zip(*columns.values(), strict=True)]


def _summary(result: Result, built: Built, units: Units, about: dict[str, str]) -> list[Row]:
    sides = {"Value": figures.values_of(built)}
    if result.against_today:
        sides["Today"] = figures.values_of(result.today)
        if built.rules != result.against_today.plan.rules:
            sides["Plan, ridden as today is"] = figures.values_of(result.against_today.plan)
    rows: list[Row] = [["Figure", "Value", "Unit", *list(sides)[1:]], *about.items(), []]
    for figure in figures.in_units(
        figures.with_timetables(figures.FIGURES, *sides.values()), units
    ):
        value, *others = (
            round(s[figure.key] * figure.factor, figure.digits) for s in sides.values()
        )
        rows.append([figure.label, value, figure.unit, *others])
    verdicts = (figures.verdict_against_today(result), *search_words.search_notes(result))
    sources = [f"{row['label']}: {row['points']} points" for row in saving.source_rows(result)]
    notes = (
        *verdicts,
        board.coverage_text(result, units),
        saving.estimate_caution(result),
        sources and f"Where the saving comes from. {'. '.join(sources)}.",
        *saving.running_time_notes(result),
        figures.certificate(result),
        figures.yearly_cost_caution(result),
        *result.warnings,
    )
    return [*rows, [], *([text] for text in notes if text)]


def _stops(built: Built) -> list[Row]:
    mapped = built.stops[0].lon is not None
    place = ["Longitude", "Latitude"] if mapped else ["East, km", "North, km"]
    rows: list[Row] = [["Stop", "Id", *place, "Boardings per hour"]]
    for stop in built.stops:
        position = (stop.lon, stop.lat) if mapped else (stop.x_km, stop.y_km)
        rows.append([stop.name, stop.id, *position, stop.boardings_per_hour])
    return rows


def _loads(built: Built) -> list[Row]:
    rows: list[Row] = [["Line", "Towards", "From", "To", "Boardings per hour", "Riders per hour"]]
    for line in built.lines:
        for pattern in line.patterns:
            names = [built.stops[stop].name for stop in pattern.stops]
            for hop, riders in enumerate(pattern.load_per_hour):
                boardings = pattern.boardings_per_hour[hop] if pattern.boardings_per_hour else None
                towards = pattern.headsign or names[-1]
                rows.append([line.name, towards, names[hop], names[hop + 1], boardings, riders])
    return rows


def _changes(changes: list[RouteChange]) -> list[Row]:
    header = ["Route", "Headway today, minutes", "Headway planned, minutes", "Buses today"]
    rows: list[Row] = [[*header, "Buses planned", "Riders' minutes saved per hour"]]
    for change in changes:
        headways = round(change.headway_min_today, 2), round(change.headway_min, 2)
        rows.append(
            [change.name, *headways, change.buses_today, change.buses, round(60 * change.saves_hr)]
        )
    return rows


def _plan_changes(result: Result) -> list[Row]:
    _, *rows = change_rows(result)
    return [list(CHANGE_COLUMNS.values()), *rows]


def written(sheets: dict[str, list[Row]]) -> bytes:
    import xlsxwriter

    output = io.BytesIO()
    with xlsxwriter.Workbook(output, {"in_memory": True}) as book:
        bold = book.add_format({"bold": True})
        for name, rows in sheets.items():
            sheet = book.add_worksheet(name)
            # Left to choose, the library would turn a user's "=…" or "{=…}" into a formula.
            sheet.add_write_handler(str, lambda sheet, *cell: sheet.write_string(*cell))
            for number, row in enumerate(rows):
                sheet.write_row(number, 0, row, None if number else bold)
            sheet.set_column(0, max(map(len, rows)) - 1, 30)
            sheet.freeze_panes(1, 0)
    return output.getvalue()
