"""The currency and the distances that a city's people read. Keys and results stay metric."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from demand.settings import Setting
from demand.wording import KM_PER_MILE, length

IN_MILES = {
    "km": ("miles", 1 / KM_PER_MILE),
    "km/h": ("mph", 1 / KM_PER_MILE),
    "per km": ("per mile", KM_PER_MILE),
}
MONEY_UNITS = ("per hour", "per km", "per stop", "per trip")


@dataclass(frozen=True)
class Units:
    currency: str = ""
    miles: bool = False

    @classmethod
    def of(cls, document: Mapping[str, Any]) -> "Units":
        city = document.get("city", {})
        return cls(city.get("currency", "").upper(), city.get("distance_unit") == "miles")

    @property
    def distance(self) -> str:
        return "miles" if self.miles else "km"

    def from_km(self, length_km: float) -> float:
        return length_km / KM_PER_MILE if self.miles else length_km

    def length(self, length_km: float) -> str:
        return length(length_km, in_miles=self.miles)

    def money(self, unit: str = "") -> str:
        words = (unit, self.currency) if unit == "million" else (self.currency, unit)
        return " ".join(words).strip()

    def of_setting(self, setting: Setting) -> tuple[str, float]:
        """The unit to show, and what turns the setting's value into it."""
        unit, factor = setting.unit, 1.0
        if self.miles:
            unit, factor = IN_MILES.get(unit, (unit, factor))
        return self.money(unit) if setting.unit in MONEY_UNITS else unit, factor


NO_UNITS = Units()
