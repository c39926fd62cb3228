"""What a method hands back: a network, or the reason that there is none."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field

from optimizer.case import Case
from optimizer.grid.drawing.layout import Layout
from optimizer.headways.tuning import Tuned
from optimizer.problem.objective import Aim
from optimizer.result.schema import (
    Built,
    Conflict,
    GridPlace,
    HeadwayProof,
    IdealGrid,
    LimitGain,
    ModelAnswer,
    PlanChange,
    SearchReport,
    TripAccount,
)
from transit.network import Network
from transit.ridership import Ridership
from transit.running import Usage


@dataclass(frozen=True, eq=False)
class Proposal:
    """`ridership` and `demand` are given only by a method that has rules of its own for them."""

    status: str
    network: Network | None = None
    message: str = ""
    problems: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    conflicts: list[Conflict] = field(default_factory=list)
    buildable: dict[str, float] | None = None
    gains: list[LimitGain] = field(default_factory=list)
    model: ModelAnswer = field(default_factory=ModelAnswer)
    headway_proof: HeadwayProof | None = None
    ideal_grid: IdealGrid | None = None
    search: SearchReport | None = None
    changes: list[PlanChange] = field(default_factory=list)
    seconds: float | None = None
    ridership: Ridership | None = None
    demand: TripAccount | None = None
    grid_places: dict[str, GridPlace] = field(default_factory=dict)
    # Further warnings, which can be told only once the network has its figures.
    review: Callable[[Built], list[str]] = lambda built: []
    # What a week needs, to run these lines in other periods than the one they were made for.
    layout: Layout | None = None
    changes_in: Callable[[Case, Tuned], list[PlanChange]] | None = None


@dataclass(frozen=True, eq=False)
class WeekProposal:
    """`whole` tells of the plan as one, and has the busiest period's network if any was found."""

    whole: Proposal
    periods: list[Proposal]


def leanest_caps(aim: Aim, leanest: Usage) -> dict[str, int | float]:
    """The caps that a network which was really built would keep to, by their settings' names."""
    over = aim.over(leanest)
    caps: dict[str, int | float] = {}
    if over.keys() - {"cost_per_hr"}:
        caps["max_fleet"] = leanest.fleet
    if "cost_per_hr" in over:
        caps["max_cost_per_hr"] = math.ceil(leanest.cost_per_hr)
    return caps


def no_plan(aim: Aim, leanest: Usage) -> Proposal:
    return no_plan_within(leanest_caps(aim, leanest))


def no_plan_within(caps: dict[str, int | float]) -> Proposal:
    words = {
        "max_fleet": "{:,} buses",
        "max_cost_per_hr": "{:,} per hour",
        "max_cost_per_year": "{:,} a year",
        "max_revenue_hr_per_year": "{:,} bus-hours a year",
    }
    amounts = " and ".join(words[name].format(value) for name, value in caps.items())
    message = (
        f"No plan was found within the caps. To go by the leanest network that was built, it "
        f"needs at least {amounts}."
    )
    return Proposal("infeasible", message=message, buildable=caps)
