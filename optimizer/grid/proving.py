"""Ask the engines in turn until a design is proved optimal, for one hour or for a week."""

import math
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass
from typing import Generic, TypeVar

from optimizer.grid.solvers.answer import NoAnswerError, SolverError
from optimizer.grid.solvers.mosek_licence import mosek_problem

OPTIMAL_GAP = 1e-6
CONIC_SOLVERS = {"gp-clarabel": "CLARABEL", "gp-mosek": "MOSEK"}

AnyAnswer = TypeVar("AnyAnswer")
Found = TypeVar("Found")


@dataclass(frozen=True)
class Offer(Generic[Found]):
    """What one answer gives: a lower bound, and a design with its cost unless it breaks a limit."""

    bound_hr: float
    found: Found | None = None
    cost_hr: float = math.inf


@dataclass(frozen=True)
class Proved(Generic[Found]):
    found: Found
    status: str
    bound_hr: float


def answers_in_turn(
    solver: str,
    built_in: Callable[[], AnyAnswer],
    conic: Callable[[str], Iterable[AnyAnswer]],
) -> Iterator[tuple[str, AnyAnswer]]:
    """Each with its solver's name. A later engine is only asked if the earlier are not enough."""

    def answers_of(name: str) -> Iterator[tuple[str, AnyAnswer]]:
        return ((name, answer) for answer in conic(CONIC_SOLVERS[name]))

    if solver == "gp":
        yield solver, built_in()
        if not mosek_problem():
            # Nobody asked for MOSEK here, so its failing is no reason to stop.
            with suppress(SolverError):
                yield from answers_of("gp-mosek")
    elif solver == "gp-mosek":
        if problem := mosek_problem():
            raise SolverError(problem)
        with suppress(NoAnswerError):
            yield from answers_of(solver)
            return
    yield from answers_of("gp-clarabel")


def best_of(offers: Iterable[Offer[Found]]) -> Proved[Found]:
    """Take offers until the best bound meets the best design. They may be different offers'."""
    best, best_hr, bound_hr = None, math.inf, 0.0
    is_optimal = False
    try:
        for offer in offers:
            bound_hr = max(bound_hr, offer.bound_hr)
            if offer.cost_hr < best_hr:
                best, best_hr = offer.found, offer.cost_hr
            is_optimal = bound_hr > (1 - OPTIMAL_GAP) * best_hr
            if is_optimal:
                break
    except SolverError:
        if best is None:
            raise
    if best is None:
        raise SolverError("No design was found within the limits, which leave next to no room.")
    # Rounding can lift the bound a few last digits over the cost; a lower one is still valid.
    return Proved(best, "optimal" if is_optimal else "feasible", min(bound_hr, best_hr))
