"""The method "retime": today's routes, with their buses shared out anew."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

import numpy as np

from demand.wording import counted
from optimizer.assess.assessor import Judge, Verdict
from optimizer.assess.warnings import listed
from optimizer.case import Case
from optimizer.headways.fewest_buses import fewest_buses
from optimizer.headways.gains import Outcome, gains_from_easing
from optimizer.headways.tuning import Effort, Tuned, Tuner
from optimizer.headways.variables import Lever, lever_of
from optimizer.lines.proposal import Proposal, no_plan
from optimizer.problem.objective import BUSES, Aim, aim_of
from optimizer.result.schema import HeadwayProof, LimitGain
from optimizer.scenario.menu import allowed_headways_hr
from transit.network import Network, Route


def levers_for(case: Case, network: Network, *, lenient: bool = False) -> list[Lever]:
    """One for each bus route that is not locked. `lenient` lets any of today's stay as it is."""
    menu_min, operations = 60 * allowed_headways_hr(case.scenario), case.scenario.costing.operations
    todays = {route.id for route in case.today.network.routes} if case.today else set()
    return [
        lever_of(
            network,
            [number],
            menu_min,
            operations,
            may_stay=route.id in todays and (lenient or _is_on(menu_min, route)),
            may_thin=route.id not in case.reaching_beyond,
        )
        for number, route in enumerate(network.routes)
        if route.is_bus and route.id not in case.locked
    ]


def _is_on(menu_min: np.ndarray, route: Route) -> bool:
    return bool(np.isclose(menu_min, route.headway_min).any())


def retimed(case: Case, network: Network, aim: Aim, effort: Effort, *, lenient: bool) -> Tuned:
    return retimed_with(case, network, levers_for(case, network, lenient=lenient), aim, effort)


def retimed_with(
    case: Case, network: Network, levers: list[Lever], aim: Aim, effort: Effort
) -> Tuned:
    """Tuned on points of the search's own, and judged on those that figures are reported for."""
    judges = Judge(case, case.search_market()), Judge(case, case.market)
    return retimed_between(*judges, network, levers, aim, effort)


def retimed_between(
    searching: Judge,
    reporting: Judge,
    network: Network,
    levers: list[Lever],
    aim: Aim,
    effort: Effort,
) -> Tuned:
    tuner = Tuner(network, levers, aim, searching)
    start = searching.judge(network, aim)
    tuned = tuner.tune(effort, start)
    verdict = tuner.confirmed(tuned.verdict, reporting)
    if verdict.excess and tuner.levers:
        # What is quoted as the least fleet must be found again when it is tried as the cap.
        leanest = reporting.judge(tuner.leanest(start, reporting).network, aim)
        if not leanest.excess:
            verdict = tuner.topped_up(tuned.verdict, leanest, reporting)
        elif verdict.over_caps:
            verdict = leanest
    return replace(tuned, verdict=verdict)


def gains_from_retiming(
    case: Case, network: Network, levers_of: Callable[[Case], list[Lever]]
) -> list[LimitGain]:
    """Each limit is eased on the same routes, since a new search would differ more by chance."""

    def outcome_of(eased: Case) -> Outcome | None:
        judge, aim = Judge(eased, eased.market), aim_of(eased)
        tuner = Tuner(network, levers_of(eased), aim, judge)
        verdict = tuner.nudged(judge.judge(network, aim, case.ride(network)))
        return None if verdict.over_caps else Outcome.of(verdict)

    before = outcome_of(case)
    return gains_from_easing(case, before, outcome_of) if before else []


def retimed_today(case: Case, aim: Aim) -> Tuned:
    network = case.required_today().network
    as_it_is = Tuned(Judge(case, case.market).judge(network, aim, case.ride(network)))
    return on_menu_if_no_worse(as_it_is, partial(retimed, case, network, aim, Effort()))


def on_menu_if_no_worse(as_it_is: Tuned, retime: Callable[..., Tuned]) -> Tuned:
    """Failing that, routes may keep their own headways. `retime` takes `lenient`, for those."""
    strict = retime(lenient=False)
    if not strict.verdict.excess and strict.verdict.rank <= as_it_is.verdict.rank:
        return strict
    found = (as_it_is, retime(lenient=True), strict)
    return min(found, key=lambda tuned: (bool(tuned.verdict.over_caps), tuned.verdict.rank))


def retimed_for_goal(case: Case, aim: Aim) -> Tuned:
    if aim.goal == BUSES:
        return fewest_buses(case, aim, lambda capped: retimed_today(case, capped), sound_outcome)
    return retimed_today(case, aim)


def propose_retimed(case: Case, with_gains: bool) -> Proposal:
    aim = aim_of(case)
    return proposal_of(case, aim, retimed_for_goal(case, aim), with_gains)


def proposal_of(case: Case, aim: Aim, tuned: Tuned, with_gains: bool) -> Proposal:
    verdict = tuned.verdict
    if verdict.over_caps:
        return no_plan(aim, verdict.usage)

    gains = []
    if with_gains:
        network = verdict.network
        gains = gains_from_retiming(case, network, lambda own: levers_for(own, network))
    return Proposal(
        status="feasible",
        network=verdict.network,
        message=_message(case, verdict),
        problems=Judge(case, case.market).problems(verdict, aim),
        warnings=headway_warnings(case, verdict.network),
        gains=gains,
        headway_proof=proof_of(tuned),
    )


def sound_outcome(tuned: Tuned) -> Outcome | None:
    return None if tuned.verdict.excess else Outcome.of(tuned.verdict)


def _message(case: Case, verdict: Verdict) -> str:
    if case.today and verdict.network is case.today.network:
        return "No better headways were found within the limits, so this is today's network."
    return ""


def proof_of(tuned: Tuned) -> HeadwayProof | None:
    if (answer := tuned.answer) is None:
        return None
    return HeadwayProof(
        solver=answer.solver,
        rounds=tuned.rounds,
        value_hr=answer.value_hr,
        lower_bound_hr=min(answer.lower_bound_hr, answer.value_hr),
        gap=answer.gap,
    )


def headway_warnings(case: Case, network: Network) -> list[str]:
    """Of routes that are not locked, and yet keep a headway that the scenario does not allow."""
    menu_min = 60 * allowed_headways_hr(case.scenario)
    kept = [
        f"{route.name} ({route.headway_min:.3g} min)"
        for route in network.routes
        if route.is_bus and route.id not in case.locked and not _is_on(menu_min, route)
    ]
    if not kept:
        return []
    return [
        f"{counted(len(kept), 'route keeps', 'routes keep')} today's headway, which is off the "
        f"menu or outside the headway limits: {listed(kept)}. That happens where a route runs one "
        "way only, or the buses to change it are lacking."
    ]
