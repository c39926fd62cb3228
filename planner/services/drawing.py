"""What a page needs to draw a result, whether it is a stored run or a preview."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import Any, TypeVar

from demand.errors import InputError
from optimizer.notices import ALERT, NOTE, VIOLATION
from optimizer.result.schema import Result
from optimizer.result.upgrade import read_result
from optimizer.scenario import Document, parse_scenario
from planner import pool
from planner.errors import ConflictError
from planner.models import Run
from planner.services import payloads, streets, terms
from planner.services.inputs import shown_in
from reports import figures
from reports.notices import Reader, worded
from reports.saving import estimate_caution
from reports.timetable import timetable_view
from reports.units import Units

T = TypeVar("T")


def result_of(run: Run) -> Result:
    """Upgraded to today's format, if an earlier release stored it."""
    if not run.is_finished or run.result is None:
        raise ConflictError(f"This run has no result: it is {run.status}.")
    return read_result(run.result, parse_scenario(run.inputs))


def document_of(run: Run) -> dict[str, Any] | None:
    return result_of(run).document() if run.is_finished and run.result else None


def read_in_pool(read: Callable[[Result], T], run: Run) -> T:
    """Something small from a result, which the web process then need not load."""
    return pool.call(partial(_read, read, run), terms.to_show(None, run))


def _read(read: Callable[[Result], T], run: Run) -> T:
    return read(result_of(run))


def inputs_of(run: Run) -> Document:
    return shown_in(run.dataset.city, run.inputs)


def reader_of(run: Run) -> Reader:
    """Whoever has the run's page before them."""
    return Reader(Units.of(inputs_of(run)))


def period_number(result: Result, asked: str | None = None) -> int | None:
    """The one that is asked for, counted from 0, or else the busiest. None without periods."""
    if result.week is None:
        if asked:
            raise InputError("This run has no periods.")
        return None
    numbers = [str(number) for number in range(len(result.periods))]
    if asked and asked not in numbers:
        raise InputError(f"This run's periods are numbered from 0 to {numbers[-1]}.")
    return int(asked) if asked else result.week.busiest


def of_run(run: Run, result: Result | None = None, period: str | None = None) -> dict[str, Any]:
    """Pass the run's `result` if it has been read already."""
    result = result or result_of(run)
    number = period_number(result, period)
    if number is not None and result.periods:
        result = result.in_period(number)
    inputs = inputs_of(run)
    shown = drawing_of(result, inputs, run.ground, run.version_id, run.city_data_versions)
    return shown | {"period": number}


def timetable_of(run: Run, day: str | None, route: str | None) -> dict[str, Any]:
    return timetable_view(result_of(run), day, route)


def zones_of(version_id: int | None) -> list[Any]:
    return (payloads.get_json(version_id or 0, payloads.OVERVIEW) or {}).get("zones") or []


def drawing_of(
    result: Result,
    inputs: Document,
    backdrop: Any,
    version_id: int | None,
    city_data_versions: Sequence[int] = (),
) -> dict[str, Any]:
    units = Units.of(inputs)
    result = worded(result, Reader(units))

    def texts(severity: str) -> list[str]:
        return [notice.text for notice in result.notices if notice.severity == severity]

    phases = [phase.model_copy(update={"schedule": None}) for phase in result.phases]
    sides = [result.today, result.against_today.plan] if result.against_today else []
    return {
        "result": result.model_copy(update={"schedule": None, "phases": phases}).document(),
        "ground": backdrop
        | {"zones": zones_of(version_id), "streets": streets.version_among(city_data_versions)},
        "units": vars(units),
        "headlines": figures.figure_rows(figures.HEADLINES, result, inputs),
        "cost_per_trip_min": result.built and figures.trip_cost_parts(result.built),
        "cost_against_today_min": [figures.trip_cost_parts(side) for side in sides if side],
        "certificate": figures.certificate(result),
        "verdict": figures.verdict_against_today(result),
        "caution": estimate_caution(result),
        "alerts": texts(VIOLATION) + texts(ALERT),
        "broken_limits": len(texts(VIOLATION)),
        "notes": texts(NOTE),
    }
