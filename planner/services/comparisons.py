"""Choose two to four runs to compare, save the choice, and make the usual pairs."""

from collections.abc import Sequence

from django.db import transaction

from demand.errors import InputError
from optimizer.scenario.concepts import concept_documents
from optimizer.scenario.methods import TODAY
from optimizer.scenario.sections import BASELINES, KINDS
from planner import access
from planner.models import Comparison, Run, User
from planner.models.plans import MAX_NAME
from planner.services import runs

PAIR_KINDS = ("grids", "baselines", "concepts")
MOST_RUNS = 4


def parse_ids(values: Sequence[str]) -> list[int]:
    """From runs=1,2 or runs=1&runs=2."""
    words = ",".join(values).replace(",", " ").split()
    if not all(word.isdecimal() and len(word) <= 18 for word in words):
        raise InputError("Name the runs by their numbers, like runs=3,7.")
    return [int(word) for word in words]


def chosen_runs(user: User, ids: Sequence[int]) -> list[Run]:
    if not 2 <= len({*ids}) == len(ids) <= MOST_RUNS:
        raise InputError(f"Choose two to {MOST_RUNS} different runs to compare.")
    return [access.get(user, Run, pk) for pk in ids]


def visible_runs(user: User, comparison: Comparison) -> list[Run]:
    found = access.allowed(user, Run).defer(*Run.HEAVY).in_bulk(comparison.run_ids)
    return [found[pk] for pk in comparison.run_ids if pk in found]


def save(user: User, name: str, ids: Sequence[int]) -> Comparison:
    chosen_runs(user, ids)
    access.require_planner(user)
    return Comparison.objects.create(owner=user, name=name[:MAX_NAME], run_ids=list(ids))


@transaction.atomic
def make_pair(user: User, run: Run, kind: str) -> Comparison:
    """The run beside its other grid, the optimum beside the baselines, or the three concepts."""
    if kind == "concepts":
        return _concepts(user, run)
    if run.inputs["network"].get("method", "grid") != "grid":
        raise InputError("Only a grid has another kind, and baselines, to compare with.")
    key, values, title = (
        ("kind", KINDS, "heterogeneous against homogeneous")
        if kind == "grids"
        else ("solver", ("gp", *BASELINES), "the optimum against the baselines")
    )
    members = [
        run
        if run.inputs["network"][key] == value
        else runs.variant(run, f" ({value})", **{key: value})
        for value in values
    ]
    runs.start(user, [member for member in members if member is not run])
    return save(user, f"{run}: {title}", [member.pk for member in members])


def _concepts(user: User, run: Run) -> Comparison:
    """Beside today's network, on the run's own data, budget and conditions."""
    if not run.inputs.get("city", {}).get("feeds"):
        raise InputError("Concepts are set beside today's network, so the city needs a feed.")
    today = runs.variant(run, method=TODAY.name, phases=None, coverage_percent=None)
    today.name = "Today"
    members = [today]
    for name, document in concept_documents(run.inputs).items():
        members.append(concept := runs.variant(run, **document["network"]))
        concept.name = f"{name} concept"
    runs.start(user, members, batch=True)
    return save(user, f"Three concepts for {run.dataset.city}", [member.pk for member in members])
