"""The whole result as a workbook."""

import io

from optimizer.exports.tables import STOP_COLUMNS, Row, built_of, record_of, rows_of
from optimizer.results.figures import FIGURES, certificate, values_of, verdict_against_today
from optimizer.results.schema import Built, Result
from optimizer.results.upgrade import AnyResult, read_result
from optimizer.scenario import Scenario


def workbook(result: AnyResult, scenario: Scenario) -> bytes:
    result = read_result(result, scenario)
    built = built_of(result, scenario)
    sheets = {
        "Lines": rows_of([record_of(line) for line in built.lines]),
        "Summary": _summary(result, built),
        "Stops": _stops(built),
        "Loads": _loads(built),
        "Assumptions": _assumptions(scenario),
    }
    if result.today and result.against_today:
        sheets["Today's lines"] = rows_of([record_of(line) for line in result.today.lines])
    if result.observed and result.observed.routes:
        sheets["Observed boardings"] = rows_of([dict(route) for route in result.observed.routes])
    return _written(sheets)


def _summary(result: Result, built: Built) -> list[Row]:
    sides = {"value": values_of(built)}
    if result.against_today:
        sides["today"] = values_of(result.today)
        if built.rules != result.against_today.plan.rules:
            sides["plan, ridden as today is"] = values_of(result.against_today.plan)
    rows: list[Row] = [["figure", "value", "unit", *list(sides)[1:]]]
    for figure in FIGURES:
        own, *others = (round(s[figure.key] * figure.factor, figure.digits) for s in sides.values())
        rows.append([figure.label, own, figure.unit, *others])
    notes = (verdict_against_today(result), certificate(result), *result.warnings)
    return rows + [[text] for text in notes if text]


def _stops(built: Built) -> list[Row]:
    columns = [name for name in STOP_COLUMNS if getattr(built.stops[0], name) is not None]
    return [columns, *([getattr(stop, name) for name in columns] for stop in built.stops)]


def _loads(built: Built) -> list[Row]:
    """A pattern that has no return over the same stops leaves the last column empty."""
    names = [stop.name for stop in built.stops]
    rows: list[Row] = [
        ["line", "from", "to", "outbound_riders_per_hour", "inbound_riders_per_hour"]
    ]
    for line in built.lines:
        is_mirrored = len(line.patterns) == len(line.load_per_hour) == 2
        runs = [(line.stops, line.load_per_hour)]
        if not is_mirrored:
            runs = [(pattern.stops, [pattern.load_per_hour]) for pattern in line.patterns]
        for stops, loads in runs:
            for start, end, *riders in zip(stops, stops[1:], *loads, strict=False):
                rows.append([line.name, names[start], names[end], *riders])
    return rows


def _assumptions(scenario: Scenario) -> list[Row]:
    return [
        ["setting", "value"],
        *(
            [f"{section}.{key}", value if isinstance(value, float) else str(value)[:200]]
            for section, settings in scenario.as_document().items()
            if isinstance(settings, dict)
            for key, value in settings.items()
        ),
    ]


def _written(sheets: dict[str, list[Row]]) -> bytes:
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
            sheet.set_column(0, len(rows[0]) - 1, 26)
            sheet.freeze_panes(1, 0)
    return output.getvalue()
