"""Where one can get to from a point, on a result's networks."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from optimizer.problem.problem import Problem
from optimizer.result.schema import Result
from transit.network import Network
from transit.people.access import REACH_MIN
from transit.people.reach import Squares, squares_around
from transit.riding.rules import RidingRules


@dataclass(frozen=True, eq=False)
class Reach:
    """All that one point after another has in common. `today` is None with nothing to compare."""

    plan: Network
    today: Network | None
    squares: Squares
    rules: RidingRules

    @classmethod
    def of(cls, result: Result, problem: Problem) -> "Reach":
        """Of a result with lines on a map, and the problem that it came from."""
        assert result.built
        plan = result.built.as_network()
        today = result.today.as_network() if result.today and result.against_today else None
        turned = problem.changed("area", rotation_deg=result.area.rotation_deg)
        population = turned.busiest_period.population() if result.people else None
        streets = problem.city.streets if problem.scenario.riding.walk_on_streets else None
        rules = problem.scenario.riding_rules
        squares = squares_around([plan, today] if today else [plan], rules, population, streets)
        return cls(plan, today, squares, rules)

    def from_point(self, lon: float, lat: float) -> dict[str, Any]:
        """Plain data: the corners of the `squares`, and what `plan` and `today` reach.

        Each has the `minutes` to the middle of each square, null from two hours on, and the `jobs`
        and `area_km2` within each of `limits_min`. A square's jobs count as if at its middle.
        """
        return {
            "squares": self.squares.corners,
            "limits_min": REACH_MIN,
            "plan": self._on(self.plan, lon, lat),
            "today": self._on(self.today, lon, lat) if self.today else None,
        }

    def _on(self, network: Network, lon: float, lat: float) -> dict[str, Any]:
        minutes = self.squares.minutes_from(lon, lat, network, self.rules)
        jobs = self.squares.jobs_within(minutes)
        return {
            "minutes": [
                round(value, 1) if np.isfinite(value) else None for value in minutes.tolist()
            ],
            "jobs": None if jobs is None else [round(count) for count in jobs],
            "area_km2": [round(value, 2) for value in self.squares.area_within_km2(minutes)],
        }
