"""Form fields, drawn from the one declaration of each setting."""

from dataclasses import dataclass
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
# The dataset supplies the first three, and the page has its own controls for the last two.
NOT_IN_GROUPS = (
    "demand.pattern",
    "demand.flows",
    "demand.zones",
    "area.outline",
    "area.auto_rotate",
)


@dataclass(frozen=True)
class Field:
    name: str
    setting: Setting
    value: Any
    blank: str = ""

    @property
    def text(self) -> str:
        values = self.value if isinstance(self.value, list) else [self.value]
        return ", ".join(
            f"{value:.15g}" if isinstance(value, float) else str(value)
            for value in values
            if value is not None
        )


def scenario_fields(inputs: Document) -> dict[str, Any]:
    """The fields by section, with the sliders' apart."""
    fields = {}
    for path, setting in all_settings().items():
        section, key = path.split(".")
        blank = {"limits": "no limit", "area": "fitted"}.get(section, "")
        default = None if path == "demand.scale" else setting.default
        fields[path] = Field(
            f"inputs.{path}", setting, inputs.get(section, {}).get(key, default), blank
        )

    groups: dict[str, Any] = {"sliders": [fields[path] for path in SLIDERS]}
    for path, field in fields.items():
        if path not in SLIDERS + NOT_IN_GROUPS:
            groups.setdefault(path.split(".")[0], []).append(field)
    return groups | {path.split(".")[1]: fields[path] for path in NOT_IN_GROUPS}
