"""The assumptions behind a forecast of trips and fares."""

from dataclasses import dataclass

from demand.settings import number


@dataclass(frozen=True)
class ForecastSettings:
    fare: float = number(
        "Mean fare", "Paid for a trip, transfers included. A round figure.", 1, "per trip", 0, 1e9
    )
    response_low_percent: float = number(
        "Weak response", "Trips won or lost for each minute, as riders feel it.", 1, "%", 0, 20
    )
    response_percent: float = number(
        "Middle response", "The same, for the middle of the range.", 2, "%", 0, 20
    )
    response_high_percent: float = number(
        "Strong response", "The same, for the other end of the range.", 3, "%", 0, 20
    )
    most_growth_percent: float = number(
        "Most growth", "Of the trips between any two places.", 100, "%", 0, 10_000
    )

    @property
    def responses_percent(self) -> tuple[float, float, float]:
        return self.response_low_percent, self.response_percent, self.response_high_percent
