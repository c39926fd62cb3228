"""Set results side by side: how they differ, why, and whether that is a fair comparison."""

import math
from collections.abc import Sequence
from typing import Any

import shapely

from demand.counts.settings import COUNT_OPTIONS
from demand.outline import is_polygon_text, parse_polygon
from demand.readers.people.settings import PEOPLE_OPTIONS
from demand.settings import Setting, as_dict, settings_of
from optimizer.result.schema import Result
from optimizer.result.upgrade import AnyResult, read_result
from optimizer.scenario import LOCATED, Document, all_settings
from optimizer.scenario.lines import lines_in_brief
from optimizer.scenario.located import Located, parse_located
from optimizer.scenario.methods import method_of
from optimizer.scenario.periods import periods_in_brief
from optimizer.scenario.sections.equity import EquityPolicy
from optimizer.scenario.sections.timetable import TRIPS
from reports.figures import FIGURES, Figure, built_values, in_units, with_timetables
from reports.units import NO_UNITS, Units
from transit.ridership import CHOICE, NEAREST_STOP
from transit.streets.settings import STREET_OPTIONS

# Rotating an area moves a few trips across its edge, which need not spoil a comparison.
SAME_TRIPS = 0.005
FILE_SETTINGS = ("demand.pattern", "demand.flows", "demand.zones", "city.boardings", "city.streets")
# These say how figures are shown or files are read, and are no assumption of the plan.
UNLISTED = (
    "city.currency",
    "city.distance_unit",
    "city.feed_encoding",
    "city.people",
    "demand.scale_fits_peak",
    "demand.scale_after_fit",
    *(f"city.{option}" for option in (*STREET_OPTIONS, *PEOPLE_OPTIONS, *COUNT_OPTIONS)),
)
# These mean nothing to a reader whose network is no grid.
GRID_SETTINGS = ("network.kind", "network.solver", "area.rotation_deg", "area.auto_rotate")
# With periods, those say when buses run.
ONE_PERIOD_SETTINGS = (
    "timetable.service_start",
    "timetable.service_end",
    "timetable.service_days",
    "timetable.design_hours",
)
# These play a part only in a timetable.
TIMETABLE_SETTINGS = (
    "riding.min_change_min",
    "riding.first_wait_weight",
    "timetable.interline",
    "timetable.deadhead_kmh",
)
# These play a part only where lines are drawn on roads.
ROAD_SETTINGS = ("network.stop_spacing_km", "network.effort", "network.max_changes")
# A run that is ridden by other values of these has other riders' figures on the same network.
RIDER_SETTINGS = (
    "parameters.walk_speed_kmh",
    "parameters.walk_weight",
    "parameters.transfer_penalty_s",
    "riding.rules",
    "riding.walk_detour",
    "riding.max_walk_km",
    "riding.max_transfer_km",
    "riding.give_up_min",
    "riding.walk_on_streets",
    "riding.min_change_min",
    "riding.first_wait_weight",
)


def results_table(results: Sequence[AnyResult]) -> list[dict[str, Any]]:
    """Of each run's own figures."""
    return figures_table([built_values(result) for result in results])


def figures_table(
    values: Sequence[dict[str, float]],
    units: Units = NO_UNITS,
    figures: tuple[Figure, ...] = FIGURES,
) -> list[dict[str, Any]]:
    return [
        {
            "key": figure.key,
            "label": figure.label,
            "unit": figure.unit,
            "cells": [
                {
                    "value": side[figure.key],
                    "text": figure.text(side[figure.key]),
                    "difference": side[figure.key] - values[0][figure.key],
                    "difference_text": figure.change(side[figure.key] - values[0][figure.key]),
                    "verdict": figure.verdict(side[figure.key] - values[0][figure.key]),
                }
                for side in values
            ],
        }
        for figure in in_units(with_timetables(figures, *values), units)
    ]


def setting_rows(documents: Sequence[Document]) -> list[dict[str, Any]]:
    """Each setting, with its value in each document as text."""
    methods = [method_of(document) for document in documents]
    unlisted: tuple[str, ...] = FILE_SETTINGS + UNLISTED
    if not any(method.draws_on_roads for method in methods):
        unlisted += ROAD_SETTINGS
    if not any(method.follows_grid for method in methods):
        unlisted += GRID_SETTINGS
    if all(document.get("periods") for document in documents):
        unlisted += ONE_PERIOD_SETTINGS
    if not any(document.get("city", {}).get("people") for document in documents):
        unlisted += ("city.flag_gap_percent", *(f"city.{key}" for key in settings_of(EquityPolicy)))
    if not any(map(_has_timetable, documents)):
        unlisted += TIMETABLE_SETTINGS
    if not any(document.get("city", {}).get("feeds") for document in documents):
        unlisted += tuple(path for path in all_settings() if path.startswith("forecast."))
    if not any(document.get("demand", {}).get("from_boardings") for document in documents):
        unlisted += ("demand.from_boardings",)
    rows = []
    for path, setting in all_settings().items():
        section, key = path.split(".")
        # A document of an earlier release lacks the settings that came later.
        values = [document.get(section, {}).get(key, setting.default) for document in documents]
        if path == "riding.rules":
            values = [rules or _usual_rules(d) for rules, d in zip(values, documents, strict=True)]
        if path not in unlisted and any(value is not None for value in values):
            texts = [_text(value, setting, Units.of(documents[0])) for value in values]
            rows.append({"setting": path, "label": setting.label, "values": texts})
    if any("lines" in document for document in documents):
        texts = [lines_in_brief(document) for document in documents]
        rows.append({"setting": "lines", "label": "Edited lines", "values": texts})
    if any(document.get("periods") for document in documents):
        texts = [periods_in_brief(document) for document in documents]
        rows.append({"setting": "periods", "label": "Periods", "values": texts})
    for kind in LOCATED:
        if any(document.get(kind.KEY) for document in documents):
            units = Units.of(documents[0])
            texts = [_located_text(kind, document, units) for document in documents]
            rows.append({"setting": kind.KEY, "label": f"{kind.NOUN}s", "values": texts})
    return rows


def _has_timetable(document: Document) -> bool:
    is_asked_for = document.get("hubs") or document.get("timetable", {}).get("export") == TRIPS
    return bool(is_asked_for or document.get("city", {}).get("feeds"))


def _located_text(kind: type[Located], document: Document, units: Units) -> str:
    texts = []
    for entry in parse_located(kind, document)[0]:
        details = [
            f", {setting.label.lower()} {_text(value, setting, units)}"
            for key, setting in settings_of(kind).items()
            if key not in settings_of(Located) and (value := as_dict(entry).get(key)) is not None
        ]
        texts.append(f"{entry.name} ({entry.lon:.4f}, {entry.lat:.4f}){''.join(details)}")
    return "; ".join(texts) or "none"


def _usual_rules(document: Document) -> str:
    """Rules that are left out, and the same ones named, are no difference between two runs."""
    return NEAREST_STOP if method_of(document).is_straight_grid else CHOICE


def differing_inputs(documents: Sequence[Document]) -> list[dict[str, Any]]:
    return [row for row in setting_rows(documents) if len({*row["values"]}) > 1]


def _text(value: object, setting: Setting, units: Units) -> str:
    if value is None:
        return "not set"
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, str):
        return (
            _outline_text(value)
            if is_polygon_text(value)
            else dict(setting.options).get(value, value)
        )
    items: list[Any] = value if isinstance(value, list) else [value]
    if setting.kind == "texts":
        return ", ".join(items) or "none"
    unit, factor = units.of_setting(setting)
    digits = 10 if factor == 1 else 3
    return f"{', '.join(f'{number * factor:,.{digits}g}' for number in items)} {unit}".strip()


def _outline_text(wkt: str) -> str:
    """Its corners and its middle tell two outlines apart, without printing either."""
    shape = parse_polygon(wkt)
    corners = shapely.get_num_coordinates(shape) - len(shapely.get_rings(shapely.get_parts(shape)))
    middle = shape.centroid
    return f"own outline with {corners:,} corners, around {middle.x:.3f}, {middle.y:.3f}"


def comparability_warnings(
    results: Sequence[AnyResult],
    documents: Sequence[Document],
    same_source: bool,
    ridden_as: str | None = None,
) -> list[str]:
    """`ridden_as` names the run whose trips and rules all sides were ridden by, if they were."""

    def differ(values: list[float], tolerance: float = 1e-9) -> bool:
        return any(not math.isclose(value, values[0], rel_tol=tolerance) for value in values)

    typed = [read_result(result) for result in results]
    differing = {row["setting"]: row["label"].lower() for row in differing_inputs(documents)}
    causes = []
    if not same_source or differ([result.demand.trips_per_hour for result in typed]):
        causes.append("The demand differs")
    areas = [(r.area, d["area"].get("outline")) for r, d in zip(typed, documents, strict=True)]
    if any(area != areas[0] for area in areas):
        outside = [r.demand.outside_trips_per_hour / r.demand.trips_per_hour for r in typed]
        if differ([1 - share for share in outside], SAME_TRIPS):
            causes.append("The areas differ and take in different shares of the trips")
        elif not ridden_as:
            causes.append("The areas differ")
    if "parameters.value_of_time_per_hr" in differing:
        causes.append("The value of time differs")
    if riders := [differing[path] for path in RIDER_SETTINGS if path in differing]:
        causes.append(f"Riders are modelled differently ({', '.join(riders)})")

    if ridden_as:
        effect = f"so the runs' own totals are not comparable. Here all go by those of {ridden_as}"
    else:
        effect = "so totals are not comparable. Compare the buses, and the minutes of a trip"
    warnings = [f"{cause}, {effect}." for cause in causes]
    if any(result.week for result in typed):
        warnings.append(
            "Where a run has periods, its map and its hourly figures are for the busiest. Figures "
            "for the week or the year are each run's own."
        )
    if not has_comparable_years(typed):
        warnings.append(
            "The yearly cost is left out: a run without periods takes its busiest hour's service "
            "to run all day, and so cannot be set against a week."
        )
    if any(result.is_estimate and result.format_version < 3 for result in typed):
        warnings.append(
            "A run from an earlier release has no timetable: its buses and cost were estimated by "
            "frequencies, in whole buses for each line. Run it again before you compare those."
        )
    elif len({result.schedule is None for result in typed}) > 1:
        warnings.append("Not every run has a timetable, so all times are estimates by frequencies.")
    return warnings


def has_comparable_years(results: Sequence[Result]) -> bool:
    return len({result.week is None for result in results}) <= 1
