"""How the network is made: the method, its goal and its solver."""

from dataclasses import dataclass

from demand.settings import number, text
from optimizer.scenario.methods import GRID, METHODS

OPTIMAL_SOLVERS = ("gp", "gp-clarabel", "gp-mosek")
BASELINES = ("coordinate-descent", "coordinate-descent-paper", "nlp")
SOLVERS = (*OPTIMAL_SOLVERS, *BASELINES)
KINDS = ("heterogeneous", "homogeneous")
MOST_PHASES = 4
GOALS = {
    "time": "Riders' least time, within the caps",
    "total-cost": "The least spending and riders' time together",
    "buses": "The fewest buses, at today's times",
}


@dataclass(frozen=True)
class NetworkSettings:
    kind: str = text(
        "Grid",
        "Whether spacing and headway vary across the city (heterogeneous) or not (homogeneous).",
        KINDS[0],
        choices=KINDS,
        choice_labels=("Varying across the city", "Even"),
    )
    solver: str = text(
        "Solver",
        "The built-in one (gp) is fastest. The others are cross-checks and baselines.",
        "gp",
        choices=SOLVERS,
        choice_labels=(
            "Built in",
            "Clarabel, as a cross-check",
            "MOSEK, as a cross-check",
            "Baseline: coordinate descent",
            "Baseline: coordinate descent as the paper prints it",
            "Baseline: a general solver",
        ),
    )
    method: str = text(
        "Network",
        "How the network is made. Today's routes need a feed, and new lines a feed or streets.",
        GRID.name,
        choices=tuple(METHODS),
        choice_labels=tuple(method.label for method in METHODS.values()),
    )
    goal: str | None = text(
        "Goal",
        "Left out: time with a feed, and total-cost without. Time with no cap is total-cost too.",
        choices=tuple(GOALS),
        choice_labels=tuple(GOALS.values()),
    )
    seed: float = number(
        "Seed", "Settles a search's chances: the same seed gives the same plan.", 0, "", 0, 1e6
    )
    locked_routes: tuple[str, ...] | None = text(
        "Locked routes", "Today's routes that stay as they are, by id or short name.", kind="texts"
    )
    stop_spacing_km: float = number(
        "Stop spacing", "About how far apart the stops of a new line are.", 0.4, "km", 0.1, 3
    )
    effort: float = number(
        "Search effort",
        "How long to search, against what is usual for a city of this size.",
        1,
        "×",
        0.001,
        20,
    )
    max_changes: float | None = number(
        "Most changes",
        "A redesign keeps only this many changes to routes. Headways may still change on all.",
        None,
        "",
        1,
        1000,
    )
    coverage_percent: float | None = number(
        "Hours for coverage",
        "The share of a redesign's bus-hours spent on reaching people, whether or not they ride.",
        None,
        "%",
        0,
        70,
    )
    phases: float | None = number(
        "Phases", "The service changes in which the plan is reached.", None, "", 1, MOST_PHASES
    )
