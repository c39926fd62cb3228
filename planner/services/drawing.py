"""What a page needs to draw a result, whether it is a stored run or a preview."""

from typing import Any

from demand.errors import InputError
from demand.site import fit_area
from optimizer.plan import Result, make_plan
from optimizer.results.backdrop import backdrop_of
from optimizer.results.figures import HEADLINES, certificate, cost_per_trip_min, figure_rows
from optimizer.scenario import Document
from planner import access, throttle
from planner.errors import ConflictError
from planner.models import Dataset, DatasetVersion, Run, User
from planner.services.imports import load_flows
from planner.services.inputs import clean_inputs, freeze

# A preview runs in the web server, so it takes only what answers in a few seconds.
MAX_PREVIEW_CELLS = 10_000


def result_of(run: Run) -> Result:
    if run.result is None:
        raise ConflictError(f"This run has no result: it is {run.status}.")
    return run.result


def of_run(run: Run) -> dict[str, Any]:
    return _drawing(result_of(run), run.inputs, run.ground, run.version_id)


def preview(user: User, dataset: Dataset, inputs: object) -> dict[str, Any]:
    """Always by the gp solver. Nothing is stored."""
    access.require_planner(user)
    throttle.count("preview", user.pk)
    scenario = freeze(clean_inputs(inputs, dataset), dataset).changed("network", solver="gp")
    flows = load_flows(dataset.current_id)
    if (cells := fit_area(scenario.area, flows).cells) > MAX_PREVIEW_CELLS:
        raise InputError(
            f"This area has {cells:,} cells, and the live preview stops at "
            f"{MAX_PREVIEW_CELLS:,}. Save it as a run, or use larger cells."
        )
    plan = make_plan(scenario, flows, with_prices=False)
    layers = backdrop_of(plan.ground)
    return _drawing(plan.result, scenario.as_document(), layers, dataset.current_id)


def _drawing(
    result: Result, inputs: Document, ground: Any, version_id: int | None
) -> dict[str, Any]:
    built = result["built"]
    zones = DatasetVersion.objects.filter(pk=version_id or 0).values_list(
        "overview__zones", flat=True
    )
    return {
        "result": result,
        "ground": ground | {"zones": zones.first() or []},
        "headlines": figure_rows(HEADLINES, result, inputs),
        "cost_per_trip_min": built and cost_per_trip_min(built, built["trips_per_hour"]),
        "certificate": certificate(result),
    }
