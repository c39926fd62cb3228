"""How the model's boardings on today's routes compare with the counted ones."""

from collections import Counter, defaultdict
from collections.abc import Sequence

import numpy as np

from demand.counts.model import WEEKDAYS, Boardings
from transit.counts.matching import RouteName, matched_routes, route_name
from transit.evaluation import Record
from transit.network import Route


class RouteFit(Record):
    name: str
    observed: float
    observed_share: float
    modelled_share: float


class Fit(Record):
    """Shares are of the routes that have both figures, as the counts may be of a day or a year.

    `misplaced_share` is the part of the modelled boardings that would have to change route for the
    shares to agree.
    """

    routes: list[RouteFit]
    correlation: float | None
    misplaced_share: float
    not_running: list[str]
    not_counted: list[str]


def fit_to(
    observed: Boardings,
    routes: Sequence[Route],
    modelled: Sequence[float],
    feeds_routes: Sequence[Route],
    day: int = WEEKDAYS,
) -> Fit:
    """`modelled` is for the `routes` that run. Variants of one route count as one."""
    ridden: dict[RouteName, float] = defaultdict(float)
    for route, boardings in zip(routes, modelled, strict=True):
        ridden[route_name(route)] += boardings
    matches = dict(zip(observed.routes, matched_routes(observed, feeds_routes), strict=True))
    counted: dict[frozenset[RouteName], float] = defaultdict(float)
    not_running = []
    for label, count in observed.route_totals(day).items():
        if running := frozenset(matches[label] & ridden.keys()):
            counted[running] += count
        else:
            not_running.append(label)

    groups = sorted(counted, key=lambda group: -counted[group])
    seen = np.array([counted[group] for group in groups])
    found = np.array([sum(ridden[name] for name in group) for group in groups])
    seen_share, found_share = seen / (seen.sum() or 1), found / (found.sum() or 1)
    varies = len(groups) > 2 and seen.std() > 0 and found.std() > 0
    return Fit(
        routes=[
            RouteFit(name=name, observed=count, observed_share=share, modelled_share=model)
            for name, count, share, model in zip(
                shown_names(groups), seen, seen_share, found_share, strict=True
            )
        ],
        correlation=np.corrcoef(seen, found)[0, 1] if varies else None,
        misplaced_share=np.abs(seen_share - found_share).sum() / 2,
        not_running=not_running,
        not_counted=[name[1] for name in ridden if not any(name in group for group in groups)],
    )


def shown_names(groups: Sequence[frozenset[RouteName]]) -> list[str]:
    """With the agency's name too, where two of them have one name."""
    firsts = [min(group) for group in groups]
    times = Counter(name for _, name in firsts)
    return [name if times[name] == 1 else f"{name} ({agency})" for agency, name in firsts]
