"""What pages call the keys that a refusal names."""

import re
from collections.abc import Mapping

from demand.settings import settings_of
from optimizer.scenario import LOCATED, all_settings
from optimizer.scenario.periods import PeriodSettings

LABELS = {
    "edit.headway_min": "Minutes between buses",
    "edit.name": "Line name",
    "edit.points": "The line's list of points",
    "edit.at": "The place on the line",
    "edit.to": "The new place",
    "lines": "The edited lines",
    "stops": "The new stops",
    "periods": "The week",
    "dataset": "Demand",
    # These stand for the request as a whole.
    "body": "",
    "non_field_errors": "",
}
ENTRY_LABELS = {"periods": "Period", "lines": "Edited line", "stops": "New stop"}
ENTRY_LABELS |= {kind.KEY: kind.NOUN for kind in LOCATED}
ENTRY_SETTINGS: dict[str, type] = {"periods": PeriodSettings}
ENTRY_SETTINGS |= {kind.KEY: kind for kind in LOCATED}
# Like "periods[2].hours".
ENTRY_KEY = re.compile(rf"({'|'.join(ENTRY_LABELS)})\[(\d+)\]\.?(\w*).*")


def label_of(key: str) -> str:
    """A key that the product does not know stays as it was given."""
    if setting := all_settings().get(key.replace("equity_policy.", "city.")):
        return setting.label
    if entry := ENTRY_KEY.fullmatch(key):
        return _entry_label(*entry.groups())
    if (field := key.partition("[")[0]) in LABELS:
        return LABELS[field]
    return key.replace("_", " ").capitalize() if key.isidentifier() else key


def _entry_label(table: str, number: str, key: str) -> str:
    entry = f"{ENTRY_LABELS[table]} {number}"
    setting = settings_of(ENTRY_SETTINGS[table]).get(key) if table in ENTRY_SETTINGS else None
    label = setting.label if setting else {"headway_min": "headway"}.get(key, label_of(key))
    return f"{entry}, {label.lower()}" if label else entry


def labelled(problems: Mapping[str, str]) -> str:
    """One line for each problem."""
    return "\n".join(f"{label_of(key)}: {text}" for key, text in problems.items())
