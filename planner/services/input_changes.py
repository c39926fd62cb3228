"""Say in words how the edited lines and the periods of two scenarios differ."""

from typing import Any

from demand.wording import counted
from optimizer.scenario import Document
from optimizer.scenario.periods import parse_periods

# With more lines or periods than this in one kind of change, they are counted and not named.
MOST_NAMED = 2


def line_changes(before: Document, after: Document) -> list[str]:
    """Like "line 3 every 6 min". Empty if the lines differ in nothing that a planner sets."""
    old, new = _lines_by_id(before), _lines_by_id(after)
    if not new:
        return ["no edited lines"] if old else []
    if not old:
        return [f"{counted(len(new), 'line')} edited by hand"]
    names_by_change: dict[str, list[str]] = {}
    headways = []
    for line_id in old | new:
        name = (old.get(line_id) or new[line_id]).get("name") or line_id
        for change in _changes_to_line(old.get(line_id), new.get(line_id)):
            names_by_change.setdefault(change, []).append(name)
        if line_id in old and line_id in new and _has_new_headway(old[line_id], new[line_id]):
            headways.append(f"line {name} {_headway(new[line_id])}")
    if len(headways) > MOST_NAMED:
        headways = [counted(len(headways), "new headway")]
    others = [f"{_named('line', names)} {change}" for change, names in names_by_change.items()]
    return others + headways


def _lines_by_id(document: Document) -> dict[str, Document]:
    """With each new stop as its place, since an edit of one line renumbers the stops of all."""
    places = {stop["id"]: (stop["lon"], stop["lat"]) for stop in document.get("stops", [])}

    def course(line: Document) -> list[list[Any]]:
        patterns = line.get("patterns", [])
        return [[places.get(stop, stop) for stop in pattern["stops"]] for pattern in patterns]

    return {line["id"]: line | {"course": course(line)} for line in document.get("lines", [])}


def _changes_to_line(old: Document | None, new: Document | None) -> list[str]:
    if old is None or new is None:
        return ["added" if old is None else "deleted"]
    changes = []
    if old["course"] != new["course"]:
        changes.append("rerouted")
    if old.get("name") and new.get("name") and old["name"] != new["name"]:
        changes.append(f"renamed {new['name']}")
    if bool(old.get("locked")) != bool(new.get("locked")):
        changes.append("locked" if new.get("locked") else "unlocked")
    return changes


def _has_new_headway(old: Document, new: Document) -> bool:
    old_min, new_min = old.get("headway_min"), new.get("headway_min")
    # A rerouted line always stores its headway, and today's route only one that was changed.
    if old["course"] != new["course"] and None in (old_min, new_min):
        return bool(new.get("keep_headway") and not old.get("keep_headway"))
    return old_min != new_min


def _headway(line: Document) -> str:
    headway_min = line.get("headway_min")
    return f"every {round(headway_min, 2):g} min" if headway_min else "at today's headway"


def period_changes(before: Document, after: Document) -> list[str]:
    """Like "period Sunday removed"."""
    old, new = (
        {period.name: period for period in parse_periods(document.get("periods"))[0]}
        for document in (before, after)
    )
    if not new:
        return ["one period"] if old else []
    if not old:
        return [f"a week of {counted(len(new), 'period')}"]
    names_by_change = {
        "added": [name for name in new if name not in old],
        "removed": [name for name in old if name not in new],
        "changed": [name for name in new if name in old and new[name] != old[name]],
    }
    return [
        f"{_named('period', names)} {change}" for change, names in names_by_change.items() if names
    ]


def _named(noun: str, names: list[str]) -> str:
    if len(names) > MOST_NAMED:
        return counted(len(names), noun)
    return f"{noun if len(names) == 1 else noun + 's'} {' and '.join(names)}"


def first_few(changes: list[str], most: int) -> str:
    rest = [f"{len(changes) - most} more"] if len(changes) > most else []
    return ", ".join(changes[:most] + rest)


CHANGES_OF = {"lines": line_changes, "periods": period_changes}
