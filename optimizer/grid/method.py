"""The method "grid": solve the model, and draw its design as straight lines."""

from dataclasses import asdict, replace

from optimizer.case import Case
from optimizer.grid.answer import model_answer, trip_account
from optimizer.grid.conflicts import CAP_WORDS
from optimizer.grid.drawing.as_network import as_network, grid_places, nearest_stop_ridership
from optimizer.grid.drawing.build import CannotBuildError, build
from optimizer.grid.drawing.buildable import buildable_caps
from optimizer.grid.drawing.warnings import line_warnings, model_warnings, problems_of
from optimizer.grid.gains import limit_gains
from optimizer.grid.solve import solve
from optimizer.proposal import Proposal
from optimizer.results import schema


def propose_grid(case: Case, with_gains: bool) -> Proposal:
    scenario, demand = case.scenario, case.grid_demand
    profiles = demand.profiles
    solution = solve(profiles, scenario)
    proposal = Proposal(
        status=solution.status,
        message=solution.message,
        conflicts=[schema.Conflict(**asdict(conflict)) for conflict in solution.conflicts],
        model=model_answer(solution, profiles, scenario.network.kind),
        seconds=solution.seconds,
        demand=trip_account(profiles, demand.site.flows.total * demand.scale),
    )
    design, cost = solution.design, solution.cost
    if design is None or cost is None:
        if caps := buildable_caps(solution.conflicts, demand, scenario):
            amounts = " and ".join(CAP_WORDS[name][1].format(value) for name, value in caps.items())
            message = f"{solution.message} Actual lines with whole buses take about {amounts}."
            return replace(proposal, buildable=caps, message=message)
        return proposal

    if with_gains and not solution.starts:
        gains = limit_gains(design, cost, profiles, scenario)
        proposal = replace(proposal, gains=[schema.LimitGain(**asdict(gain)) for gain in gains])
    try:
        grid = build(design, cost, demand, scenario)
    except CannotBuildError as error:
        return replace(proposal, warnings=[str(error)])
    network = as_network(grid, demand.site.area)
    network = network.joined(case.kept) if case.kept else network
    proposal = replace(
        proposal,
        network=network,
        problems=problems_of(grid),
        grid_places=grid_places(grid, demand.site.outline_km),
        review=line_warnings,
    )
    if scenario.rides_by_choice:
        return proposal

    def review(built: schema.Built) -> list[str]:
        unserved = profiles.trips.unserved
        return line_warnings(built) + model_warnings(built, cost.total_cost_hr, unserved)

    ridership = nearest_stop_ridership(grid, network, demand, scenario.parameters)
    return replace(proposal, ridership=ridership, review=review)
