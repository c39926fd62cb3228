"""Notices about a plan's lines, and about what a board has asked of it."""

from collections.abc import Sequence

from optimizer.notices import Notice, alert, note
from optimizer.problem.problem import Problem
from optimizer.result import schema
from optimizer.scenario import Scenario
from transit.hubs import HUB_RADIUS_KM
from transit.line_shapes import MADISON_2023
from transit.network import Network
from transit.running import Usage

# Hours that are this near to each other add up.
ADDS_UP_SHARE = 0.02
# Coverage lines come in whole buses, so their share is seldom met exactly.
SPENT_SHARE = 0.7
# The figures are not exact to less than this share.
NOTICED_SHARE = 0.02


def setting_notices(scenario: Scenario) -> list[Notice]:
    network, notices = scenario.network, []
    if scenario.method.searches and (network.max_changes or 0) % 1:
        notices.append(note("max_changes_rounded", asked=network.max_changes))
    if network.coverage_percent and not scenario.method.searches:
        notices.append(note("coverage_unused"))
    return notices


def result_notices(result: schema.Result) -> list[Notice]:
    notices, coverage = _shape_notices(result.shapes), result.coverage
    if coverage and coverage.spent_percent < SPENT_SHARE * coverage.asked_percent:
        notices.append(note("coverage_left_over", **coverage.model_dump()))
    unneeded = [
        change.values["name"]
        for change in result.changes
        if change.is_new_line and change.saves_hr < 0 and not change.needed_by
    ]
    return notices + ([note("negative_lines", routes=unneeded)] if unneeded else [])


def _shape_notices(shapes: schema.Shapes | None) -> list[Notice]:
    """A plan is held to no more than today's network, or one that planners have lately drawn."""
    if shapes is None or shapes.plan is None:
        return []
    notices = []
    for name, planned in shapes.plan:
        todays, reference = (
            shapes.today and getattr(shapes.today, name),
            getattr(MADISON_2023, name),
        )
        if planned > (1 + NOTICED_SHARE) * max(todays or 0, reference):
            values = {"plan": planned, "today": todays, "reference": reference}
            notices.append(alert("line_shapes", measure=name, **values))
    return notices


def hub_notices(problem: Problem, network: Network) -> list[Notice]:
    """For the busiest period's network."""
    today, points = problem.busiest_period.today, network.stops.points[network.served_stops]
    if today is None or not network.mapped or not len(points):
        return []
    missed = [hub.name for hub in today.hubs if hub.distance_km(points).min() > HUB_RADIUS_KM]
    is_on_roads = not problem.scenario.method.is_straight_grid
    return [note("todays_hubs_unserved", hubs=missed)] if missed and is_on_roads else []


def ticked_notices(problem: Problem, usages: Sequence[Usage]) -> list[Notice]:
    """Sets the hours that were listed for some actions beside those of the run that makes them."""
    scenario, objective = problem.scenario, problem.objective
    ticked = [action for line in scenario.edited.lines for action in line.ticked]
    if not (ticked and scenario.method.is_edited and problem.todays_usages):
        return []

    def change_hr(figure: str) -> float:
        mean_hr = objective.mean(usages, figure) - objective.mean(problem.todays_usages, figure)
        return objective.hours_per_year * mean_hr

    listed_hr, found_hr = sum(action.hr_per_year for action in ticked), change_hr("bus_hr")
    listed_driving_hr = sum(action.driving_hr_per_year for action in ticked)
    driving_gap_hr = change_hr("driving_hr") - listed_driving_hr
    notice = note(
        "ticked_hours",
        actions=len(ticked),
        listed_hr=listed_hr,
        found_hr=found_hr,
        adds_up=abs(found_hr - listed_hr) <= ADDS_UP_SHARE * abs(listed_hr),
        driving_gap_hr=driving_gap_hr,
        idle_gap_hr=found_hr - listed_hr - driving_gap_hr,
    )
    return [notice if notice.values["adds_up"] else alert(notice.code, **notice.values)]
