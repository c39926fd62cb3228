"""Turn some actions into the scenario that makes them: today's lines, edited."""

import copy
from collections.abc import Iterable, Sequence

from demand.errors import InputError
from optimizer.result.schema import Action, Actions
from optimizer.scenario import Document
from optimizer.scenario.methods import EDITED

# The actions are the budget now, and the plan's own settings mean nothing for fixed lines.
DROPPED = {
    "network": ("goal", "max_changes", "coverage_percent", "phases"),
    "limits": (
        "service_change_percent",
        "service_change_hr_per_year",
        "max_revenue_hr_per_year",
        "max_cost_per_year",
        "todays_hours",
    ),
}


def edited_document(document: Document, added_periods: Sequence[Document]) -> Document:
    """The scenario over the actions' week, with no lines yet."""
    edited = copy.deepcopy({k: v for k, v in document.items() if k not in ("lines", "stops")})
    for section, keys in DROPPED.items():
        edited[section] = {k: v for k, v in edited.get(section, {}).items() if k not in keys}
    edited["network"]["method"] = EDITED.name
    edited["limits"]["todays_buses"] = False
    edited["periods"] = [*edited.get("periods", []), *added_periods]
    return edited


def ticked_document(document: Document, actions: Actions, numbers: Iterable[int]) -> Document:
    """`numbers` count the ranked actions from 1."""
    ticked = {number: _action(actions, number) for number in sorted(set(numbers))}
    if not ticked:
        raise InputError("Tick at least one action.")
    _refuse_clashes(ticked)
    lines = {line["id"]: line for line in actions.todays_lines}
    for action in ticked.values():
        line = with_edit(lines.get(action.line["id"], {}), action.line)
        hours = action.model_dump(include={"hr_per_year", "driving_hr_per_year"})
        lines[line["id"]] = line | {"ticked": [*line.get("ticked", []), hours]}
    stops = [stop for action in ticked.values() for stop in action.stops]
    edited = edited_document(document, actions.added_periods) | {"lines": list(lines.values())}
    return edited | ({"stops": stops} if stops else {})


def with_edit(line: Document, edit: Document) -> Document:
    headways_min = line.get("period_headways_min", {}) | edit.get("period_headways_min", {})
    changed = line | edit | {"period_headways_min": headways_min}
    if "patterns" in changed:
        changed.pop("feed_check", None)
    return changed


def _action(actions: Actions, number: int) -> Action:
    if not 1 <= number <= len(actions.ranked):
        raise InputError(f"The actions are numbered from 1 to {len(actions.ranked)}, not {number}.")
    return actions.ranked[number - 1]


def _refuse_clashes(ticked: dict[int, Action]) -> None:
    changed_by: dict[tuple[str, str | None], int] = {}
    for number, action in ticked.items():
        line = action.line
        parts = [*line.get("period_headways_min", {}), *([None] if "patterns" in line else [])]
        for part in parts:
            if (other := changed_by.setdefault((line["id"], part), number)) != number:
                what = f'in the period "{part}"' if part else "in its way"
                raise InputError(
                    f"Actions {other} and {number} both change route {action.values['name']} "
                    f"{what}. Tick one of them."
                )
