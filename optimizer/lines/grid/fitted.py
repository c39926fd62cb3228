"""The built grid that suits one hour best."""

from dataclasses import dataclass

from optimizer.assess.assessment import Outcome, Violation
from optimizer.grid.cost import TOLERANCE, excess
from optimizer.grid.drawing.as_network import axis_of
from optimizer.grid.drawing.layout import Layout
from optimizer.scenario import Scenario
from optimizer.service_plan import Groups, PeriodPlan
from transit.network import Route
from transit.running import Usage


@dataclass(frozen=True, eq=False)
class Fitted:
    """The plan has the grid's lines first, and then those of today's routes that stay.

    Where no network keeps to all the limits, this is the one that comes nearest. `leanest` is then
    what the leanest network takes that keeps to all but the caps, if there is one.
    """

    plan: PeriodPlan
    lines_left_out: int
    leanest: Usage | None = None
    # Only by the nearest-stop rules, which ride a layout and not a network.
    layout: Layout | None = None

    @property
    def outcome(self) -> Outcome:
        return self.plan.outcome

    @property
    def grid_routes(self) -> tuple[Route, ...]:
        return self.plan.network.routes[: sum(map(len, self.plan.groups))]


def headway_groups(routes: tuple[Route, ...], scenario: Scenario) -> Groups:
    """An even grid has one headway for each axis."""
    if scenario.network.kind != "homogeneous":
        return tuple((route.id,) for route in routes)
    axes = sorted({axis_of(route) for route in routes})
    return tuple(tuple(route.id for route in routes if axis_of(route) == axis) for axis in axes)


def spacing_violations(layout: Layout, scenario: Scenario) -> tuple[Violation, ...]:
    spacings_km = layout.spacings_km
    violations = []
    for limit, share in excess(spacings_km, scenario.parameters, scenario.limits).items():
        if share > TOLERANCE:
            values = {"found": spacings_km[limit], "allowed": getattr(scenario.limits, limit)}
            violations.append(Violation(limit, share, values))
    return tuple(violations)
