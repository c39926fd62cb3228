"""Form fields, drawn from the one declaration of each setting."""

from dataclasses import dataclass, replace
from typing import Any

from demand.settings import Setting
from optimizer.scenario import Document, all_settings

SLIDERS = (
    "limits.max_fleet",
    "limits.max_cost_per_hr",
    "parameters.value_of_time_per_hr",
    "limits.max_headway_min",
    "demand.scale",
)
# Each part of the form, with its settings. A section's name stands for all that are not named.
GROUPS = {
    "sliders": SLIDERS,
    "pattern": ("demand.trips_per_hour",),
    "network": ("network.method", "network.goal"),
    "todays_buses": ("limits.todays_buses",),
    "today": ("city.date", "timetable.design_hours"),
    "locked": ("network.locked_routes",),
    "roads": ("network.stop_spacing_km", "network.effort"),
    "max_changes": ("network.max_changes",),
    "service_change": (
        "limits.service_change_percent",
        "limits.service_change_hr_per_year",
        "limits.only_add",
    ),
    "coverage": ("network.coverage_percent",),
    "phases": ("network.phases",),
    "assumed": ("limits.may_cut_assumed_periods",),
    "outline": ("area.outline",),
    "auto_rotate": ("area.auto_rotate",),
    "grid": ("network.kind", "limits.min_spacing_km", "limits.max_spacing_km"),
    "modelling": ("network.solver", "network.seed"),
    "yearly": ("limits.max_cost_per_year", "limits.max_revenue_hr_per_year"),
    "people": (
        "limits.no_group_loses_access",
        "limits.min_residents_near_stop_percent",
        "limits.within_equity_policy",
    ),
    "one_period": ("timetable.service_start", "timetable.service_end", "timetable.service_days"),
    "blocks": ("timetable.layover_percent", "timetable.deadhead_kmh", "timetable.interline"),
    "counts": ("demand.from_boardings", "limits.max_riders_left_percent"),
    "forecast": ("forecast",),
    "limits": ("limits",),
    "area": ("area",),
    "walking": ("riding.walk_on_streets",),
    "riding": ("riding",),
    "parameters": ("parameters",),
    "timetable": ("timetable",),
}
BLANKS = {
    "limits": "no limit",
    "limits.max_riders_left_percent": "the usual",
    "limits.service_change_percent": "none",
    "limits.service_change_hr_per_year": "none",
    "network.coverage_percent": "none",
    "network.phases": "1",
    "area": "fitted",
    "city.date": "an ordinary weekday",
    "network.goal": "The usual one",
    "network.locked_routes": "none",
    "network.max_changes": "no limit",
    "riding.rules": "The usual ones",
    "timetable.export": "The usual one",
    "timetable.layover_percent": "the usual",
}
# On the page, where a file's keys and its way of leaving things out mean nothing.
HELPS = {
    "network.goal": "Usually riders’ time, given a feed and a cap; or else the least total.",
    "demand.from_boardings": "The run first fits this demand to the city’s counted boardings.",
    "limits.max_riders_left_percent": (
        "Of counted boardings, over 400 m (¼ mile) from a stop. Usually 2 for fitted demand."
    ),
    "network.kind": "Whether spacing and headways may differ across the city.",
    "network.solver": "For cross-checks. The live preview always uses the built-in one.",
    "riding.rules": "The grid model itself assumes the nearest stop. Today is always by choice.",
    "area.auto_rotate": "A straight grid takes its cheapest rotation, and others the streets’.",
    "limits.min_residents_near_stop_percent": "The least share within a walk of 400 m (¼ mile).",
    "timetable.layover_percent": "Of each trip’s driving time. Usually 10, or today’s if less.",
    "timetable.export": "Usually every trip, given a feed or a hub; or else frequencies.",
    "limits.todays_buses": "At the peak, and in bus-hours over any periods of a week.",
}


@dataclass(frozen=True)
class Field:
    name: str
    setting: Setting
    value: Any
    blank: str = ""

    @property
    def classes(self) -> str:
        """A tick, a list and a menu of phrases each take a whole row of the form."""
        if self.setting.kind == "flag":
            return "field check wide"
        is_long = self.setting.kind in ("numbers", "texts") or self.setting.choice_labels
        return "field wide" if is_long else "field"

    @property
    def is_numeric(self) -> bool:
        return self.setting.kind in ("number", "numbers")

    @property
    def text(self) -> str:
        values = self.value if isinstance(self.value, list) else [self.value]
        return ", ".join(
            f"{value:.15g}" if isinstance(value, float) else str(value)
            for value in values
            if value is not None
        )


def scenario_fields(inputs: Document) -> dict[str, list[Field]]:
    fields = {}
    for path, setting in all_settings().items():
        section, key = path.split(".")
        default = None if path == "demand.scale" else setting.default
        fields[path] = Field(
            name=f"inputs.{path}",
            setting=replace(setting, help=HELPS.get(path, setting.help)),
            value=inputs.get(section, {}).get(key, default),
            blank=BLANKS.get(path, BLANKS.get(section, "")),
        )

    named = {path for paths in GROUPS.values() for path in paths}

    def members(entry: str) -> list[str]:
        in_section = [path for path in fields if path.startswith(f"{entry}.") and path not in named]
        return [entry] if entry in fields else in_section

    return {
        group: [fields[path] for entry in entries for path in members(entry)]
        for group, entries in GROUPS.items()
    }
