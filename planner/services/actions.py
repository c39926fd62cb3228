"""Make a run of the actions that a planner has ticked."""

from collections.abc import Sequence

from django.db import transaction

from demand.wording import counted
from optimizer.actions.ticking import ticked_document
from optimizer.scenario import parse_scenario
from planner import access
from planner.errors import ConflictError
from planner.models import Run, User
from planner.services import drawing, runs, scenarios
from planner.services.run_names import with_suffix


@transaction.atomic
def start(user: User, run: Run, numbers: Sequence[int]) -> Run:
    """On the data that the list was made for, and in a scenario of its own to go on from."""
    access.require_planner(user)
    if (actions := drawing.result_of(run).actions) is None:
        raise ConflictError("This run has no list of actions. One with a change in service does.")
    frozen = parse_scenario(ticked_document(run.inputs, actions, numbers))
    ticked = runs.variant(run)
    ticked.name = with_suffix(run.name, f" ({counted(len(set(numbers)), 'action')})")
    ticked.inputs, ticked.method = frozen.as_document(), frozen.network.method
    inputs = scenarios.inputs_of_run(ticked)
    ticked.scenario = scenarios.create(user, ticked.name, run.dataset, inputs)
    ticked.inputs_as_of = ticked.scenario.inputs_changed_at
    return runs.start(user, [ticked])[0]
