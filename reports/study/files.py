"""The files that a study leaves."""

from optimizer.grid.paper_study import Row
from reports.study.table import rows_csv

FILES = {
    "study.csv": "text/csv; charset=utf-8",
    "cost-per-passenger.png": "image/png",
    "demand-maps.png": "image/png",
}


def study_file(name: str, rows: list[Row]) -> bytes:
    if name == "study.csv":
        return rows_csv(rows)
    from reports.study import plots

    return plots.demand_figure() if name == "demand-maps.png" else plots.cost_figure(rows)
