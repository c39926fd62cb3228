"""A board's conditions on the map: places that must be served, and roads that buses may not use."""

from dataclasses import dataclass

from demand.settings import number, text
from optimizer.scenario.located import Located
from transit.hours import DAY_MIN
from transit.places import Place


@dataclass(frozen=True)
class PlaceSettings(Located):
    KEY, NOUN, MOST = "places", "Place", 100

    within_km: float = number(
        "A stop within", "In a straight line from the place.", 0.4, "km", 0.02, 5
    )
    max_headway_min: float | None = number(
        "At least every",
        "One line calls there this often. Left out: at any headway.",
        None,
        "min",
        1,
        DAY_MIN,
    )
    periods: tuple[str, ...] | None = text(
        "In the periods", "By their names. Left out: in each that runs.", kind="texts"
    )

    @property
    def place(self) -> Place:
        return Place(self.name, *self.point, self.within_km, self.max_headway_min)

    def holds_in(self, period_name: str) -> bool:
        return not self.periods or period_name in self.periods


@dataclass(frozen=True)
class ClosedRoadSettings(Located):
    KEY, NOUN, MOST = "closed_roads", "Closed road", 100

    to_lon: float | None = number(
        "To longitude",
        "The other end of a stretch. Left out: the road is shut at the one point.",
        None,
        "°",
        -180,
        180,
    )
    to_lat: float | None = number("To latitude", "With the longitude.", None, "°", -90, 90)

    @property
    def ends(self) -> tuple[tuple[float, float], ...]:
        if self.to_lon is None or self.to_lat is None:
            return (self.point,)
        return self.point, (self.to_lon, self.to_lat)

    def problems(self) -> dict[str, str]:
        if (self.to_lon is None) == (self.to_lat is None):
            return {}
        missing = "to_lon" if self.to_lon is None else "to_lat"
        return {missing: "is missing. The other end needs its longitude and its latitude."}
