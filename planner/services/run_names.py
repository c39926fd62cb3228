"""Name a scenario's runs so that they can be told apart."""

from typing import Any

from optimizer.scenario import Document, all_settings
from optimizer.scenario.methods import METHODS
from planner.models import Run
from planner.models.plans import MAX_NAME
from planner.services.input_changes import CHANGES_OF, first_few
from planner.services.inputs import shown_in
from reports.compare import differing_inputs

CHANGES_NAMED = 2
# Their full names have commas, and would read as two changes.
_SHORT_NAMES = {m.label: m.short_label for m in METHODS.values() if m.draws_on_roads}


def with_suffix(name: str, suffix: str) -> str:
    suffix = suffix[: MAX_NAME // 2]
    return name[: MAX_NAME - len(suffix)] + suffix


def distinct_name(run: Run) -> str:
    """The scenario's name; and for a later run, what sets it apart from the one before."""
    if run.scenario is None:
        return run.name
    earlier = run.scenario.runs.filter(sweep=None, name__startswith=run.name[: MAX_NAME // 2])
    if (previous := earlier.values_list("inputs", flat=True).first()) is None:
        return run.name
    changes = differing_inputs([shown_in(run.dataset.city, previous), run.inputs])
    words = [change for row in changes for change in _changes(row, previous, run.inputs)]
    name = with_suffix(run.name, f" ({first_few(words, CHANGES_NAMED)})")
    if not words or earlier.filter(name=name).exists():
        return with_suffix(run.name, f" (run {earlier.count() + 1})")
    return name


def _changes(row: dict[str, Any], before: Document, after: Document) -> list[str]:
    setting, label, value = row["setting"], row["label"].lower(), row["values"][1]
    if setting in CHANGES_OF:
        return CHANGES_OF[setting](before, after)
    if setting == "network.method":
        name = _SHORT_NAMES.get(value, value)
        return [name[0].lower() + name[1:]]
    return [f"{label}: {value}" if all_settings()[setting].kind == "flag" else f"{label} {value}"]
