"""Table I: what the optimum saves over each baseline, beside the paper's printed figures."""

import itertools
import statistics
from typing import Any

from optimizer.grid.paper_study import TRIPS_PER_HOUR, VALUES_OF_TIME, Row
from optimizer.scenario.sections import BASELINES, KINDS
from reports.exports.tables import to_csv

# Mao, Gu, Fan, Jin and Zhao, arXiv 2603.16710, Table I. Shown for comparison and never used.
# The heterogeneous rows and then the homogeneous; value of time 25, 20 and 5.
PRINTED = {
    "coordinate-descent-paper": (
        (2.70, 2.86, 3.84), (2.21, 2.37, 3.35), (1.26, 1.37, 1.07), (0.89, 0.87, 0.67),
        (3.09, 3.28, 4.45), (2.51, 2.69, 3.76), (1.40, 1.52, 0.80), (0.81, 0.58, 0.50),
    ),
    "nlp": (
        (0.08, 0.08, 0.19), (0.13, 0.11, 0.27), (0.62, 0.35, 1.51), (0.94, 1.12, 2.48),
        (0.0, 0.0, 0.0), (0.0, 0.0, 0.0), (0.0, 0.0, 0.0), (0.0, 0.0, 0.0),
    ),
}  # fmt: skip


def savings_table(rows: list[Row]) -> list[dict[str, Any]]:
    """Percent of the baseline's cost, as a mean over the patterns.

    The optimum is taken as each row's own lower bound, which is within a millionth of it.
    """

    def saving(solver: str, kind: str, trips: int, value_of_time: int) -> float | None:
        wanted = (solver, kind, trips, value_of_time)
        found = [
            100 * (1 - row["lower_bound_hr"] / row["total_cost_hr"])
            for row in rows
            if (row["solver"], row["kind"], row["trips_per_hour"], row["value_of_time_per_hr"])
            == wanted
            and row["total_cost_hr"]
        ]
        return statistics.fmean(found) if found else None

    return [
        {
            "solver": solver,
            "kind": kind,
            "trips_per_hour": trips,
            "saving_percent": [saving(solver, kind, trips, value) for value in VALUES_OF_TIME],
            "printed_percent": list(PRINTED[solver][index]) if solver in PRINTED else None,
        }
        for solver in BASELINES
        if any(row["solver"] == solver for row in rows)
        for index, (kind, trips) in enumerate(itertools.product(KINDS, TRIPS_PER_HOUR))
    ]


def percents(values: list[float | None] | None) -> str:
    return " / ".join("–" if value is None else f"{value:.2f}" for value in values or [None])


def rows_csv(rows: list[Row]) -> bytes:
    columns = list(dict.fromkeys(column for row in rows for column in row))
    return to_csv([columns, *([row.get(column) for column in columns] for row in rows)])
