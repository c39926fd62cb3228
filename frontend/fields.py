"""Form fields, drawn from the one declaration of each setting."""

from dataclasses import dataclass, replace
from typing import Any

from demand.readers.options import ReadOptions
from demand.settings import Setting, settings_of
from optimizer.scenario import Document, all_settings
from planner.models import DatasetVersion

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


def reading_fields(version: DatasetVersion) -> dict[str, list[Field]]:
    """Open questions first, then the choices that this file offers, then all other options."""
    notes = version.notes
    menus, read_as = notes.get("menus", {}), notes.get("read_as", {})
    questions = {question["option"]: question for question in notes.get("questions", [])}
    offered = {*menus, *version.options, "direction", *read_as.keys() & {"rows", "decay_km"}}
    if "time" in menus:
        offered |= {"days", "hours"}

    groups: dict[str, list[Field]] = {"questions": [], "columns": [], "others": []}
    for name, setting in settings_of(ReadOptions).items():
        value = version.options.get(name, setting.default)
        setting = replace(setting, choices=tuple(menus.get(name, setting.choices)))
        if question := questions.get(name):
            choices = tuple(question["choices"])
            setting = replace(setting, help=question["text"], choices=choices)
            group, value, blank = "questions", question["assumed"], "Choose…" if choices else ""
        else:
            group = "columns" if name in offered else "others"
            found = read_as.get(name) if value is None else None
            blank = f"{found} (guessed)" if found else "" if setting.default else "automatic"
        groups[group].append(Field(f"options.{name}", setting, value, blank))
    return groups
