"""Make a run of the actions that a planner has ticked."""

from collections.abc import Sequence
from operator import attrgetter

from django.db import transaction

from demand.wording import counted
from optimizer.actions.ticking import ticked_document
from planner import access
from planner.errors import ConflictError
from planner.models import Run, User
from planner.services import drawing, scenarios


@transaction.atomic
def start(user: User, run: Run, numbers: Sequence[int]) -> Run:
    """On the data that the list was made for, and in a scenario of its own to go on from."""
    access.require_planner(user)
    if (actions := drawing.read_in_pool(attrgetter("actions"), run)) is None:
        raise ConflictError("This run has no list of actions. One with a change in service does.")
    suffix = f" ({counted(len(set(numbers)), 'action')})"
    return scenarios.start_variant(user, run, suffix, ticked_document(run.inputs, actions, numbers))
