"""Set results side by side: how they differ, why, and whether that is a fair comparison."""

import hashlib
import math
from collections.abc import Sequence
from typing import Any

from demand.outline import is_polygon_text
from optimizer.plan import Result
from optimizer.results.figures import FIGURES, built_values
from optimizer.scenario import Document, all_settings

# Rotating an area moves a few trips across its edge, which need not spoil a comparison.
SAME_TRIPS = 0.005
FILE_SETTINGS = ("demand.pattern", "demand.flows", "demand.zones")


def results_table(results: Sequence[Result]) -> list[dict[str, Any]]:
    values = [built_values(result) for result in results]
    return [
        {
            "key": figure.key,
            "label": figure.label,
            "unit": figure.unit,
            "cells": [
                {
                    "value": own[figure.key],
                    "text": figure.text(own[figure.key]),
                    "difference": own[figure.key] - values[0][figure.key],
                    "difference_text": figure.change(own[figure.key] - values[0][figure.key]),
                }
                for own in values
            ],
        }
        for figure in FIGURES
    ]


def setting_rows(documents: Sequence[Document]) -> list[dict[str, Any]]:
    """Each setting, with its value in each document as text."""
    rows = []
    for path, setting in all_settings().items():
        section, key = path.split(".")
        values = [document[section].get(key) for document in documents]
        if path not in FILE_SETTINGS and any(value is not None for value in values):
            texts = [_text(value, setting.unit) for value in values]
            rows.append({"setting": path, "label": setting.label, "values": texts})
    return rows


def differing_inputs(documents: Sequence[Document]) -> list[dict[str, Any]]:
    return [row for row in setting_rows(documents) if len({*row["values"]}) > 1]


def _text(value: object, unit: str) -> str:
    if value is None:
        return "not set"
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, str):
        # A short fingerprint tells two polygons apart without printing either.
        is_polygon = is_polygon_text(value)
        return f"polygon {hashlib.sha256(value.encode()).hexdigest()[:6]}" if is_polygon else value
    numbers = value if isinstance(value, list) else [value]
    return f"{', '.join(f'{number:,.10g}' for number in numbers)} {unit}"


def comparability_warnings(
    results: Sequence[Result], documents: Sequence[Document], same_source: bool
) -> list[str]:
    def differ(values: list[float], tolerance: float = 1e-9) -> bool:
        return any(not math.isclose(value, values[0], rel_tol=tolerance) for value in values)

    warnings = []
    if not same_source or differ([result["demand"]["trips_per_hour"] for result in results]):
        warnings.append(
            "The demand differs, so totals are not comparable. Compare figures per trip."
        )
    riding = [r["demand"]["riding_trips_per_hour"] / r["demand"]["trips_per_hour"] for r in results]
    areas = [(r["area"], d["area"].get("outline")) for r, d in zip(results, documents, strict=True)]
    if any(area != areas[0] for area in areas):
        served = " and serve different shares of the trips" if differ(riding, SAME_TRIPS) else ""
        warnings.append(f"The areas differ{served}, so totals are not strictly comparable.")
    if differ([document["parameters"]["value_of_time_per_hr"] for document in documents]):
        warnings.append("The value of time differs, so total costs are not comparable.")
    return warnings
