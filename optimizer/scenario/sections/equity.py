"""An agency's own policies for a service equity analysis."""

from dataclasses import dataclass

from demand.settings import number, text
from transit.people.equity import Threshold


def _points(label: str, who: str) -> float | None:
    help_text = f"{who} residents may fare this much worse than all others."
    return number(f"{label}, in points", help_text, None, "points", 0, 100)


def _ratio(label: str) -> float | None:
    help_text = "In place of points. 0.8 is the four-fifths rule, and 1.25 means the same."
    return number(f"{label}, as a ratio", help_text, None, "", 0.05, 20)


@dataclass(frozen=True)
class EquityPolicy:
    major_change_hours_percent: float | None = number(
        "Major change, by hours",
        "A route's weekly driving hours change by this much. Left out: 25.",
        None,
        "%",
        0,
        1000,
    )
    major_change_length_percent: float | None = number(
        "Major change, by length",
        "This much of a route's length is added or taken away. Left out: 25.",
        None,
        "%",
        0,
        1000,
    )
    disparate_impact_points: float | None = _points("Disparate impact", "Minority")
    disparate_impact_ratio: float | None = _ratio("Disparate impact")
    disproportionate_burden_points: float | None = _points("Disproportionate burden", "Low-income")
    disproportionate_burden_ratio: float | None = _ratio("Disproportionate burden")
    minority_group: str | None = text(
        "Minority group", "Its name among the people. Left out: the one that is named so."
    )
    low_income_group: str | None = text(
        "Low-income group", "Its name among the people. Left out: the one that is named so."
    )

    @property
    def thresholds(self) -> dict[str, Threshold | None]:
        """By the kind of group. None where the agency has set none."""
        given = {
            "minority": (self.disparate_impact_points, self.disparate_impact_ratio),
            "low_income": (self.disproportionate_burden_points, self.disproportionate_burden_ratio),
        }
        return {
            kind: None
            if points is None and ratio is None
            else Threshold(points=points, ratio=ratio)
            for kind, (points, ratio) in given.items()
        }

    def policy_problems(self) -> dict[str, str]:
        return {
            f"{test}_ratio": "cannot be given beside points. Give one of the two."
            for test in ("disparate_impact", "disproportionate_burden")
            if None not in (getattr(self, f"{test}_points"), getattr(self, f"{test}_ratio"))
        }
