"""The limits on how trips fare: no bus is too full, and few trips lose their service."""

from optimizer.assess.assessment import Outcome, Violation
from optimizer.assess.limits.base import Limit
from optimizer.scenario import Scenario

# Loads are summed in single precision, so one that has not changed can differ in its last digits.
LOAD_SLACK = 1e-5


class Crowding(Limit):
    """A route that is over capacity today may stay so, but may not get fuller."""

    key = "vehicle_capacity"

    def check(self, outcome: Outcome) -> Violation | None:
        over = outcome.overloads - 1 - LOAD_SLACK
        if not (over > 0).any():
            return None
        worst = int(over.argmax())
        most_riders = float(outcome.allowed_loads[worst])
        return self.violation(
            over[worst],
            lines=int((over > 0).sum()),
            route=outcome.network.routes[worst].name,
            found=float(outcome.peak_loads[worst]),
            today=most_riders if most_riders > self.allowed else None,
        )


class Stranding(Limit):
    key = "max_stranded_percent"

    @classmethod
    def is_set_in(cls, scenario: Scenario) -> bool:
        """Zero is a limit too."""
        return True

    def check(self, outcome: Outcome) -> Violation | None:
        over = outcome.stranded_share - self.allowed / 100
        if over <= 0:
            return None
        found = 100 * float(outcome.stranded_share)
        return self.violation(over, found=found, has_today=self.period.today is not None)
