"""What a method hands back: lines for the week, or the reason that there are none."""

from collections.abc import Callable
from dataclasses import dataclass, field

from optimizer.notices import Notice
from optimizer.problem.problem import Problem
from optimizer.result import schema
from optimizer.service_plan import ServicePlan

FEASIBLE, INFEASIBLE = "feasible", "infeasible"


@dataclass(frozen=True)
class ModelReport:
    """What the grid model found. `period_answers` is empty where it has no design."""

    answer: schema.ModelAnswer
    period_answers: list[schema.ModelAnswer]
    conflicts: list[schema.Conflict]
    seconds: float


@dataclass(frozen=True, eq=False)
class Proposal:
    plan: ServicePlan | None
    status: str = FEASIBLE
    # Why there is no plan, or why it is not what was asked for.
    reasons: list[Notice] = field(default_factory=list)
    notices: list[Notice] = field(default_factory=list)

    # Today's routes, from a method that looks for something better than what runs.
    is_todays: bool = False
    # Today's routes that run in none of the periods stay as they are.
    keeps_other_routes: bool = False
    # If it keeps every limit, the method is asked for no other lines.
    is_enough: bool = True
    # A plan that is over a cap is shown with its violations, and not withheld.
    may_break_caps: bool = False
    # The least caps that a built network keeps, by their settings, if the scenario's are too tight.
    buildable: dict[str, int | float] | None = None

    # What a method reports of its work.
    model: ModelReport | None = None
    search: schema.SearchReport | None = None
    ideal_grid: schema.IdealGrid | None = None
    grid_places: dict[str, schema.GridPlace] = field(default_factory=dict)

    # Tried in its place, if its timetable turns out to be over a cap.
    with_fewer_lines: Callable[[], "Proposal"] | None = None
    # These take time, and so are called only for the proposal that is chosen.
    list_changes: Callable[[ServicePlan], list[schema.PlanChange]] | None = None
    # The same lines, but for those that cost riders more than they save. None if there are none.
    without_waste: Callable[[ServicePlan], "Proposal | None"] | None = None
    price_limits: Callable[[Problem, ServicePlan], list[schema.LimitGain]] | None = None


def no_lines(reason: Notice) -> Proposal:
    return Proposal(None, INFEASIBLE, [reason])
