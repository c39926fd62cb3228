"""The ways to make a network. Other code asks a method what it does, and never for its name."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any


@dataclass(frozen=True)
class Method:
    """`proposer` names the function that proposes its lines, which is loaded only when it is used.

    A method whose service `is_given` chooses no headways, and is shown with the limits it breaks.
    """

    name: str
    short_label: str
    label: str
    proposer: str
    follows_grid: bool = False
    draws_on_roads: bool = False
    searches: bool = False
    uses_edited_lines: bool = False
    keeps_todays_routes: bool = False
    is_given: bool = False

    @property
    def is_straight_grid(self) -> bool:
        return self.follows_grid and not self.draws_on_roads

    @property
    def works_in_rounds(self) -> bool:
        """Such a run is shared among the workers, is saved as it goes, and can be stopped."""
        return self.draws_on_roads

    @property
    def is_today(self) -> bool:
        return self.keeps_todays_routes and self.is_given

    @property
    def is_edited(self) -> bool:
        return self.uses_edited_lines and self.is_given

    @property
    def only_sets_headways(self) -> bool:
        return self.keeps_todays_routes and not self.is_given


GRID = Method(
    "grid",
    "Grid",
    "A grid of straight lines",
    "optimizer.lines.grid.method:propose_grid",
    follows_grid=True,
)
TODAY = Method(
    "today",
    "Today",
    "Today's network, as it is",
    "optimizer.lines.today:propose_today",
    keeps_todays_routes=True,
    is_given=True,
)
RETIME = Method(
    "retime",
    "New headways",
    "Today's routes, with new headways",
    "optimizer.lines.today:propose_new_headways",
    keeps_todays_routes=True,
)
STREETS = Method(
    "streets",
    "Grid on streets",
    "The grid, laid on streets",
    "optimizer.lines.laid:propose_laid",
    follows_grid=True,
    draws_on_roads=True,
)
REDESIGN = Method(
    "redesign",
    "Redesign",
    "A better network, found by search",
    "optimizer.lines.search.method:propose_redesign",
    draws_on_roads=True,
    searches=True,
    uses_edited_lines=True,
)
EDITED = Method(
    "edited",
    "Edited",
    "Lines edited by hand",
    "optimizer.lines.edited.method:propose_edited",
    uses_edited_lines=True,
    is_given=True,
)
METHODS = {method.name: method for method in (GRID, TODAY, RETIME, STREETS, REDESIGN, EDITED)}


def method_of(document: Mapping[str, Any]) -> Method:
    """Of a scenario's plain data, from any release."""
    return METHODS[document.get("network", {}).get("method", GRID.name)]
