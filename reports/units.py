"""The currency and the distances that a city's people read. Keys and results stay metric."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from demand.settings import Setting
from demand.wording import amount

KM_PER_MILE = 1.609344
FEET_PER_M = 1 / 0.3048
IN_MILES = {
    "km": ("miles", 1 / KM_PER_MILE),
    "km/h": ("mph", 1 / KM_PER_MILE),
    "per km": ("per mile", KM_PER_MILE),
}
MONEY_UNITS = ("per hour", "per km", "per stop")
# The walks that planners who use miles know by these names.
WALKS_IN_MILES = {400: "¼ mile", 800: "½ mile"}
METRIC_DISTANCE = re.compile(r"\b(\d+(?:,\d{3})*(?:\.\d+)?) (km|m)\b(?![/²])")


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


def distances_in(text: str, units: Units) -> str:
    """Sentences are written and stored in km and metres, whatever the city reads."""
    return METRIC_DISTANCE.sub(_in_miles_or_feet, text) if units.miles else text


def _in_miles_or_feet(found: re.Match[str]) -> str:
    length = float(found[1].replace(",", ""))
    if found[2] == "km":
        return f"{amount(length / KM_PER_MILE)} miles"
    if length in WALKS_IN_MILES:
        return WALKS_IN_MILES[int(length)]
    return f"{length * FEET_PER_M:,.0f} ft"
