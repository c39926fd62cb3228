"""The study's figures, as PNG."""

import io

import numpy as np
from matplotlib.figure import Figure

from demand.patterns import PAPER_SIDE_KM, PATTERNS
from optimizer.grid.paper_study import Row
from optimizer.grid.preparation import prepare
from optimizer.scenario import Scenario
from optimizer.scenario.sections import KINDS, Demand
from reports.figures import cost_per_trip_min

# The two cases that the paper draws: trips per hour, and value of time.
DRAWN_CASES = ((5_000, 5), (100_000, 5))
COLOURS = ("#e69f00", "#56b4e9", "#009e73", "#cc79a7", "#44546a")
SHORT_NAMES = {"coordinate-descent": "descent", "coordinate-descent-paper": "as printed"}


def cost_figure(rows: list[Row]) -> bytes:
    figure = Figure(figsize=(11, 8), layout="constrained")
    for axes, (trips, value_of_time) in zip(figure.subplots(2), DRAWN_CASES, strict=True):
        shown = [
            row
            for row in rows
            if (row["trips_per_hour"], row["value_of_time_per_hr"]) == (trips, value_of_time)
            and row["kind"] == KINDS[0]
            and row["total_cost_hr"]
        ]
        x = [index + PATTERNS.index(row["pattern"]) for index, row in enumerate(shown)]
        parts = [cost_per_trip_min(row | {"passengers": row}, trips) for row in shown]
        top = np.zeros(len(shown))
        for label, colour in zip(parts[0] if parts else (), COLOURS, strict=False):
            heights = [part[label] for part in parts]
            bars = axes.bar(x, heights, bottom=top, color=colour, label=label)
            top += heights
            if colour == COLOURS[-1]:
                axes.bar_label(bars, [f"{total:.1f}" for total in top], fontsize=8)
        names = [SHORT_NAMES.get(row["solver"], row["solver"]) for row in shown]
        axes.set_xticks(x, names, rotation=60, ha="right", fontsize=8)
        for pattern in {row["pattern"] for row in shown}:
            positions = [at for at, row in zip(x, shown, strict=True) if row["pattern"] == pattern]
            axes.text(float(np.mean(positions)), 1.1 * top.max(), pattern, ha="center", fontsize=9)
        axes.set_ylim(0, 1.2 * top.max(initial=1))
        axes.set_ylabel("Weighted minutes per trip")
        axes.set_title(
            f"Heterogeneous grid, {trips:,} trips an hour, value of time {value_of_time}"
        )
    figure.legend(*figure.axes[0].get_legend_handles_labels(), loc="outside lower center", ncols=5)
    return _png(figure)


def demand_figure() -> bytes:
    figure = Figure(figsize=(11, 6.4), layout="constrained")
    for axes, pattern in zip(figure.subplots(2, 3).flat, PATTERNS, strict=True):
        ground = prepare(Scenario(Demand(pattern=pattern)), None)
        per_km2 = np.add(*ground.site.demand.ends()) * ground.scale / ground.site.area.cell_km**2
        image = axes.imshow(per_km2, origin="lower", extent=(0, PAPER_SIDE_KM) * 2, cmap="cividis")
        axes.set(title=pattern, xlabel="km", ylabel="km")
        figure.colorbar(image, shrink=0.85)
    figure.suptitle("Synthetic demand: trip ends per km² per hour, at 50,000 trips an hour")
    return _png(figure)


def _png(figure: Figure) -> bytes:
    output = io.BytesIO()
    figure.savefig(output, format="png", dpi=110)
    return output.getvalue()
