"""Search for a plan that stays within the equity policy which a run has passed."""

from operator import attrgetter

from django.db import transaction

from optimizer.scenario import parse_scenario
from optimizer.scenario.methods import REDESIGN
from planner import access
from planner.errors import ConflictError
from planner.models import Run, User
from planner.services import drawing, scenarios
from reports.equity import calls_for_a_search, routes_to_keep
from transit.ridership import CHOICE


@transaction.atomic
def search_within(user: User, run: Run) -> Run:
    """A redesign with the run's data, budget and conditions."""
    access.require_planner(user)
    equity = drawing.read_in_pool(attrgetter("equity"), run)
    if equity is None or not calls_for_a_search(equity):
        raise ConflictError("This run passes no threshold of the equity policy.")
    scenario = parse_scenario(run.inputs).changed("limits", within_equity_policy=True)
    locked = dict.fromkeys([*(scenario.network.locked_routes or ()), *routes_to_keep(equity)])
    scenario = scenario.changed("network", method=REDESIGN.name, locked_routes=(*locked,) or None)
    scenario = scenario.changed("riding", rules=CHOICE)
    return scenarios.start_variant(user, run, " (within the policy)", scenario.as_document())
