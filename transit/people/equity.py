"""A threshold for how much worse one group of residents may fare than all others."""

from transit.evaluation import Record

# A figure that is just at a threshold must not pass it by its last digit.
SLACK = 1e-9


class Threshold(Record):
    """One of the two is given. A `ratio` and its inverse mean the same."""

    points: float | None
    ratio: float | None

    @property
    def least_ratio(self) -> float:
        assert self.ratio
        return min(self.ratio, 1 / self.ratio)

    def points_over(self, members_percent: float, others_percent: float) -> float:
        """How far the members' change falls short of the least that is allowed. Less is within.

        By a ratio, they must have that part of the others' gain, or lose at most its inverse times
        what the others do.
        """
        if self.points is not None:
            least_percent = others_percent - self.points
        else:
            least_percent = min(
                others_percent * self.least_ratio, others_percent / self.least_ratio
            )
        return least_percent - members_percent - SLACK

    def is_passed_by_share(self, percent: float, areas_percent: float, *, is_adverse: bool) -> bool:
        """The group's share of a loss is too far above its share of the area; of a gain, below."""
        more, less = (percent, areas_percent) if is_adverse else (areas_percent, percent)
        if self.points is not None:
            return more - less > self.points + SLACK
        return less < self.least_ratio * more - SLACK


def change_percent(before: float, after: float) -> float | None:
    return 100 * (after / before - 1) if before > 0 else None
