"""A result's sentences as a planner reads them, without the keys that a file's author needs."""

import re
from functools import cache

from demand.wording import amount
from optimizer.result.schema import LimitGain
from optimizer.scenario import all_settings
from reports.units import Units, distances_in


@cache
def _labels() -> dict[str, str]:
    keys = {path.split(".")[1]: setting for path, setting in all_settings().items()}
    return {key: f"the {setting.label.lower()}" for key, setting in keys.items() if "_" in key}


def plain_words(text: str, units: Units) -> str:
    """Also for what earlier releases stored."""
    keys = "|".join(_labels())
    if units.miles:
        # Their key alone says that these two numbers are kilometres.
        text = re.sub(r"(_km = [\d.]+)( is not .* so it is [\d.]+)\.$", r"\1 km\2 km.", text)
    text = re.sub(rf" \((?:{keys}) = ([\d,.]+)\)", r" of \1", text)
    text = re.sub(rf" \((?:{keys})\)", "", text)
    text = re.sub(rf"\b({keys})\b(?: in \[\w+\])?", lambda found: _labels()[found[1]], text)
    text = re.sub(r"(\d) per hour", lambda found: f"{found[1]} {units.money('per hour')}", text)
    text = distances_in(text, units)
    return text[:1].upper() + text[1:] if text.startswith("the ") else text


def gain_sentence(gain: LimitGain, units: Units) -> str:
    label = gain.label.replace("100 more", f"100 {units.currency} more".replace("  ", " "))
    label = distances_in(label, units)
    riders = "would trade riders' time for lower spending"
    if gain.saves_passenger_hr > 0.005:
        riders = (
            f"would save riders {amount(gain.saves_passenger_hr)} hours in each hour of service"
        )
    money = f"{abs(gain.saves_per_hr):,.0f} {units.money('per hour')}"
    if abs(gain.saves_per_hr) < 0.5:
        return f"{label} {riders}. Counting time and spending, that comes out even."
    verdict = "gains" if gain.saves_per_hr > 0 else "loses"
    return f"{label} {riders}. Counting time and spending, that {verdict} {money}."
