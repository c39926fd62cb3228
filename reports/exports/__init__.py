"""A result as files that other tools open. They need nothing but the result and its scenario."""

import json
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

from demand.errors import InputError
from optimizer.problem.files import to_toml
from optimizer.result.upgrade import AnyResult, read_result
from optimizer.scenario import Scenario
from optimizer.scenario.sections.network import MOST_PHASES
from reports.exports import board, geojson, gtfs, tables
from reports.exports.equity import equity_workbook
from reports.exports.people_map import people_geojson
from reports.exports.workbook import workbook


@dataclass(frozen=True)
class Export:
    label: str
    content_type: str
    write: Callable[[AnyResult, Scenario], bytes]
    needs_lines: bool = True
    needs_map: bool = False
    needs_changes: bool = False
    needs_people: bool = False
    needs_actions: bool = False
    needs_phases: int = 0
    needs_equity: bool = False

    def is_empty(self, result: AnyResult) -> bool:
        """It would hold nothing, which is no fault and needs no warning."""
        result = read_result(result)
        return (
            (self.needs_changes and not result.changes)
            or (self.needs_people and not result.people)
            or (self.needs_actions and not result.actions)
            or (self.needs_equity and not result.equity)
            or len(result.phases) < self.needs_phases
        )

    def obstacle(self, result: AnyResult) -> str | None:
        result = read_result(result)
        if self.needs_lines and not result.built:
            return "there are no built lines"
        if self.needs_map and not result.is_mapped:
            return "the scenario is not on a map (centre_lon and centre_lat would put it on one)"
        if self.needs_people and not result.people:
            return "the city has no people (a file of residents and jobs would add them)"
        if self.needs_equity and not result.equity:
            return "it needs a feed, and a minority or low-income group among the city's people"
        if len(result.phases) < self.needs_phases:
            return f"the plan has no phase {self.needs_phases}"
        return None


def _as_json(result: AnyResult, scenario: Scenario) -> bytes:
    return json.dumps(read_result(result, scenario).document(), allow_nan=False).encode()


EXPORTS = {
    "result.json": Export(
        "Full result (JSON)",
        "application/json",
        _as_json,
        needs_lines=False,
    ),
    "scenario.toml": Export(
        "Scenario (TOML)",
        "application/toml",
        lambda _, scenario: to_toml(scenario.as_document()).encode(),
        needs_lines=False,
    ),
    "lines.csv": Export("Lines (CSV)", "text/csv; charset=utf-8", tables.lines_csv),
    "changes.csv": Export(
        "Changes (CSV)",
        "text/csv; charset=utf-8",
        tables.changes_csv,
        needs_lines=False,
        needs_changes=True,
    ),
    "actions.csv": Export(
        "Actions (CSV)",
        "text/csv; charset=utf-8",
        board.actions_csv,
        needs_lines=False,
        needs_actions=True,
    ),
    "lines.xlsx": Export("Workbook (XLSX)", tables.XLSX_TYPE, workbook),
    "lines.geojson": Export("Lines (GeoJSON)", geojson.TYPE, geojson.lines, needs_map=True),
    "stops.geojson": Export("Stops (GeoJSON)", geojson.TYPE, geojson.stops, needs_map=True),
    "people.geojson": Export("People (GeoJSON)", geojson.TYPE, people_geojson, needs_people=True),
    "gtfs.zip": Export("GTFS feed", "application/zip", gtfs.feed, needs_map=True),
}
_EQUITY = Export("Equity analysis (XLSX)", tables.XLSX_TYPE, equity_workbook, needs_equity=True)
# With those that only some plans can have.
ALL_EXPORTS = (
    EXPORTS
    | {"equity.xlsx": _EQUITY}
    | {
        f"gtfs-phase-{number}.zip": Export(
            f"GTFS feed of phase {number}",
            "application/zip",
            partial(gtfs.phase_feed, number),
            needs_phases=number,
        )
        for number in range(1, MOST_PHASES + 1)
    }
)


def export(
    name: str, result: AnyResult, scenario: Scenario, about: dict[str, str] | None = None
) -> bytes:
    """`about` names the run and its city, for the workbook."""
    result = read_result(result, scenario)
    if obstacle := ALL_EXPORTS[name].obstacle(result):
        raise InputError(f"{name} is skipped: {obstacle}.")
    if ALL_EXPORTS[name].write is workbook:
        return workbook(result, scenario, about)
    return ALL_EXPORTS[name].write(result, scenario)
