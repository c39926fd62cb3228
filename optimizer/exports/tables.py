"""Lines as CSV, and the whole result as a workbook."""

import csv
import io
from collections.abc import Iterable, Sequence
from typing import Any

from optimizer.plan import Result
from optimizer.results.figures import FIGURES, built_values, certificate
from optimizer.scenario import Scenario

XLSX_TYPE = "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet"
LINE_COLUMNS = (
    "name", "axis", "headway_min", "length_km", "buses", "cycle_min", "boardings_per_hour",
    "peak_load",
)  # fmt: skip
STOP_COLUMNS = ("name", "lon", "lat", "x_km", "y_km", "boardings_per_hour")

Row = Sequence[object]


def to_csv(rows: Iterable[Row]) -> bytes:
    text = io.StringIO()
    csv.writer(text).writerows(map(_not_a_formula, row) for row in rows)
    return text.getvalue().encode()


def _not_a_formula(cell: object) -> object:
    """Any CSV file may end up in a spreadsheet, which runs text that starts like a formula."""
    risky = isinstance(cell, str) and cell.startswith(("=", "+", "-", "@", "\t", "\r"))
    return f"'{cell}" if risky else cell


def line_record(line: dict[str, Any]) -> dict[str, Any]:
    record = {name: line[name] for name in LINE_COLUMNS} | {"stop_count": len(line["stops"])}
    return {k: round(v, 3) if isinstance(v, float) else v for k, v in record.items()}


def _rows(records: list[dict[str, Any]]) -> list[Row]:
    return [list(records[0]), *(list(record.values()) for record in records)]


def lines_csv(result: Result, scenario: Scenario) -> bytes:
    return to_csv(_rows([line_record(line) for line in result["built"]["lines"]]))


def workbook(result: Result, scenario: Scenario) -> bytes:
    import xlsxwriter

    built, values = result["built"], built_values(result)
    names = [stop["name"] for stop in built["stops"]]
    sheets: dict[str, list[Row]] = {
        "Lines": _rows([line_record(line) for line in built["lines"]]),
        "Summary": [
            ["figure", "value", "unit"],
            *([f.label, round(values[f.key] * f.factor, f.digits), f.unit] for f in FIGURES),
            *([text] for text in (certificate(result), *result["warnings"])),
        ],
        "Stops": _rows(
            [{k: stop[k] for k in STOP_COLUMNS if k in stop} for stop in built["stops"]]
        ),
        "Loads": [
            ["line", "from", "to", "outbound_riders_per_hour", "inbound_riders_per_hour"],
            *(
                [line["name"], names[start], names[end], outbound, inbound]
                for line in built["lines"]
                for start, end, outbound, inbound in zip(
                    line["stops"], line["stops"][1:], *line["load_per_hour"], strict=False
                )
            ),
        ],
        "Assumptions": [
            ["setting", "value"],
            *(
                [f"{section}.{key}", value if isinstance(value, float) else str(value)[:200]]
                for section, settings in scenario.as_document().items()
                if isinstance(settings, dict)
                for key, value in settings.items()
            ),
        ],
    }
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
