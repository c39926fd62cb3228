"""Where a scenario's trips come from, and their scale."""

from dataclasses import dataclass

from demand.patterns import PATTERNS
from demand.settings import number, text


@dataclass(frozen=True)
class Demand:
    pattern: str | None = text(
        "Pattern", "One of the paper's synthetic patterns, in place of files.", choices=PATTERNS
    )
    trips_per_hour: float | None = number(
        "Trips", "The pattern's total. Left out, it is 50,000.", None, "an hour", 0.001, 1e8
    )
    flows: str | tuple[str, ...] | None = text(
        "Flows file",
        "The trips: one file, or a list. A path is relative to the scenario file.",
        kind="texts",
        bare_if_single=True,
    )
    zones: str | tuple[str, ...] | None = text(
        "Zones file",
        "Where the zones of the flows lie: one file, or a list.",
        kind="texts",
        bare_if_single=True,
    )
    scale: float = number(
        "Demand scale",
        "The counts times this are transit trips in the design hour.",
        1,
        "×",
        1e-9,
        1e6,
    )
    scale_fits_peak: bool | None = text(
        "Scaled to the peak",
        "For periods filled from start times: all the counts times the scale are the busiest "
        "period's trips an hour. Left out, the scale multiplies each period's own.",
        kind="flag",
    )
    from_boardings: bool | None = text(
        "Fitted to counts",
        "Fit the trips to the city's counted boardings. With no flows, start from its people, or "
        "from the counts alone.",
        kind="flag",
    )
    scale_after_fit: bool | None = text(
        "Scaled after the fit",
        "The scale multiplies the fitted trips. Left out, the counts alone say how many there are.",
        kind="flag",
    )
