"""The form that says how an upload is read."""

from dataclasses import replace

from demand.readers.options import ReadOptions
from demand.settings import settings_of
from frontend.fields import Field
from planner.models import DatasetVersion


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
            if name == "time_zone":
                value = version.city.time_zone
        else:
            group = "columns" if name in offered else "others"
            found = read_as.get(name) if value is None else None
            blank = f"{found} (guessed)" if found else "" if setting.default else "automatic"
        groups[group].append(Field(f"options.{name}", setting, value, blank))
    return groups
