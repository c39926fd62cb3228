"""What a run's page and report show of its week."""

from itertools import zip_longest
from typing import Any

from optimizer.result.schema import Result
from reports import week as weekly
from reports.units import Units

ROWS_PER_SHEET = 38
# The workbook has these.
DETAILS = ("vehicle_hr_per_week",)


def week_context(result: Result, shown: int | None, units: Units) -> dict[str, Any] | None:
    if result.week is None:
        return None
    lines = [
        {"name": line.name, "cells": list(zip_longest(line.planned, line.today))}
        for line in weekly.line_headways(result)
    ]
    is_assumed = any(period.is_assumed for period in result.periods)
    periods = weekly.period_rows(result)
    return {
        "verdict": weekly.week_verdict(result),
        "cost_surprise": weekly.cost_surprise(result),
        "rows": [row for row in weekly.week_rows(result, units) if row["key"] not in DETAILS],
        "periods": periods,
        "totals": result.week,
        "shown": shown,
        "shown_period": periods[shown or 0],
        "lines": lines,
        "fits_one_sheet": len(lines) + 2 * len(periods) <= ROWS_PER_SHEET,
        "has_todays_headways": weekly.shows_todays_headways(result),
        "assumed": weekly.ASSUMED if is_assumed else "",
    }
