"""Name a scenario's runs so that they can be told apart."""

from optimizer.results.compare import differing_inputs
from planner.models import Run
from planner.models.plans import MAX_NAME
from planner.services.inputs import shown_in

CHANGES_NAMED = 2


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
    words = [_change(row["setting"], row["label"], row["values"][1]) for row in changes]
    if len(words) > CHANGES_NAMED:
        words[CHANGES_NAMED:] = [f"{len(words) - CHANGES_NAMED} more"]
    name = with_suffix(run.name, f" ({', '.join(words)})")
    if not words or earlier.filter(name=name).exists():
        return with_suffix(run.name, f" (run {earlier.count() + 1})")
    return name


def _change(setting: str, label: str, value: str) -> str:
    if setting == "network.method":
        return value[0].lower() + value[1:]
    if setting == "lines":
        return f"edit {value.split()[-1]}"
    return f"{label.lower()} {value}"
