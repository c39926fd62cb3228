"""The method "grid": solve the model, and find the straight lines that make the most of it."""

from dataclasses import asdict, replace

from demand.wording import counted
from optimizer.case import Case
from optimizer.grid.cost import excess, usage
from optimizer.grid.drawing.as_network import grid_places
from optimizer.grid.drawing.build import CannotBuildError
from optimizer.grid.drawing.warnings import line_warnings, model_warnings
from optimizer.grid.solve import Solution, solve
from optimizer.headways.fewest_buses import fewest_buses
from optimizer.headways.gains import BINDING, Outcome, gains_from_easing
from optimizer.headways.method import gains_from_retiming, proof_of
from optimizer.lines.grid.by_choice import fit_by_choice
from optimizer.lines.grid.by_nearest_stop import fit_by_nearest_stop
from optimizer.lines.grid.candidates import grid_levers
from optimizer.lines.grid.fitted import Fitted
from optimizer.lines.grid.model import model_answer, trip_account
from optimizer.lines.proposal import Proposal, leanest_caps, no_plan
from optimizer.problem.objective import BUSES, Aim, aim_of
from optimizer.result import schema
from optimizer.scenario import Scenario


def propose_grid(case: Case, with_gains: bool) -> Proposal:
    demand = case.grid_demand
    solution = _solution(case)
    proposal = Proposal(
        status=solution.status,
        message=solution.message,
        conflicts=[schema.Conflict(**asdict(conflict)) for conflict in solution.conflicts],
        model=model_answer(solution, demand.profiles, case.scenario.network.kind),
        seconds=solution.seconds,
        demand=trip_account(demand.profiles, demand.site.flows.total * demand.scale),
    )
    if solution.status == "failed":
        return proposal
    try:
        fitted = fit(case, solution)
    except CannotBuildError as error:
        return replace(proposal, warnings=[str(error)])

    if fitted.leanest:
        proposal = replace(proposal, buildable=leanest_caps(aim_of(case), fitted.leanest))
    if solution.design is None:
        if fitted.leanest:
            return replace(proposal, message=no_plan(aim_of(case), fitted.leanest).message)
        if fitted.problems:
            return proposal
        proposal = replace(proposal, status="feasible", message="", conflicts=[])
    if with_gains and not solution.starts and not fitted.problems:
        proposal = replace(proposal, gains=_gains(case, solution, fitted))
    return _with_lines(proposal, case, solution, fitted)


def model_scenario(scenario: Scenario, aim: Aim) -> Scenario:
    """Today's buses, and a year's budget, are caps on the hour to the model, like any other."""
    budget = aim.caps.get("cost_per_hr")
    return scenario.changed("limits", max_fleet=aim.buses, max_cost_per_hr=budget)


def _solution(case: Case) -> Solution:
    return solve(case.grid_demand.profiles, model_scenario(case.scenario, aim_of(case)))


def fit(case: Case, solution: Solution) -> Fitted:
    aim = aim_of(case)
    if not case.scenario.rides_by_choice:
        return fit_by_nearest_stop(case, aim, solution)
    if aim.goal != BUSES:
        return fit_by_choice(case, aim)
    return fewest_buses(case, aim, lambda capped: fit_by_choice(case, capped), _sound_outcome)


def _sound_outcome(fitted: Fitted) -> Outcome | None:
    return None if fitted.problems else fitted.outcome


def _gains(case: Case, solution: Solution, fitted: Fitted) -> list[schema.LimitGain]:
    network = fitted.outcome.network
    if case.scenario.rides_by_choice:
        return gains_from_retiming(
            case, network, lambda eased: grid_levers(network, fitted.lines, eased.scenario)
        )
    spacings = _binding_spacings(solution, case.scenario)
    return gains_from_easing(case, fitted.outcome, _outcome, spacings)


def _outcome(eased: Case) -> Outcome | None:
    try:
        return _sound_outcome(fit(eased, _solution(eased)))
    except CannotBuildError:
        return None


def _binding_spacings(solution: Solution, scenario: Scenario) -> tuple[str, ...]:
    if solution.design is None or solution.cost is None:
        return ()
    over = excess(usage(solution.design, solution.cost), scenario.parameters, scenario.limits)
    return tuple(name for name, share in over.items() if "spacing" in name and share > -BINDING)


def _with_lines(proposal: Proposal, case: Case, solution: Solution, fitted: Fitted) -> Proposal:
    network, by_model_rules = fitted.outcome.network, not case.scenario.rides_by_choice
    warnings = []
    if fitted.lines_left_out:
        lines = counted(fitted.lines_left_out, "line")
        warnings.append(f"The plan leaves out {lines} of the design that hardly anyone would ride.")
    if case.kept and by_model_rules:
        warnings.append(
            f"The grid keeps {len(case.kept.routes)} of today's routes beside it, but the "
            "nearest-stop rules put nobody on kept routes. Let riders choose, to count them."
        )

    def review(built: schema.Built) -> list[str]:
        found = line_warnings(built)
        if by_model_rules:
            model_hr = solution.cost.total_cost_hr if solution.cost else built.total_cost_hr
            found += model_warnings(built, model_hr, case.grid_demand.profiles.trips.unserved)
        return found

    return replace(
        proposal,
        network=network,
        ridership=fitted.outcome.ridership if by_model_rules else None,
        problems=fitted.problems,
        warnings=warnings,
        grid_places=grid_places(network.routes[: fitted.lines], network.stops, case.site),
        headway_proof=proof_of(fitted.tuned) if fitted.tuned else None,
        review=review,
        layout=fitted.layout,
    )
