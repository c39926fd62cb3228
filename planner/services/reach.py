"""Where one can get to from a point, on a finished run's network and on today's."""

import datetime
from functools import lru_cache
from typing import Any

from demand.errors import InputError, SettingsError
from optimizer.interruption import check_in
from planner.errors import ConflictError
from planner.models import Run
from planner.services import drawing, runs
from reports.reach import Reach


def from_point(run: Run, lon: float, lat: float, period: int | None) -> dict[str, Any]:
    reach = _reach(run.pk, run.finished_at, period)
    check_in()
    return reach.from_point(lon, lat)


# The time is part of the key because a restored backup can reuse an id.
@lru_cache(maxsize=8)
def _reach(run_id: int, finished_at: datetime.datetime | None, period: int | None) -> Reach:
    run = Run.objects.get(pk=run_id)
    result = drawing.result_of(run)
    if not result.built:
        raise ConflictError("This run has no lines to ride.")
    if not result.is_mapped:
        raise InputError("This run is not on a map, so it has no longitude and latitude.")
    if period is not None:
        if period >= len(result.periods):
            known = f"0 to {len(result.periods) - 1}" if result.periods else "none"
            raise SettingsError({"period": f"is no period of this run, which has {known}."})
        result = result.in_period(period)
    return Reach.of(result, runs.problem_of(run))
