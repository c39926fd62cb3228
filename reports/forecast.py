"""A forecast of trips and fares, as figures, sentences and tables."""

from collections.abc import Sequence
from typing import Any

from demand.wording import in_natural_order
from optimizer.result.schema import Forecast, Range, Result, RouteForecast
from reports.compare import figures_table, has_comparable_years
from reports.figures import Figure, in_units
from reports.units import Units

FORECAST = (
    Figure("trips_change_percent", "Change in trips", "%", 1, better=1),
    Figure("trips_per_year", "Trips a year", "thousand", 0, 1e-3, better=1),
    Figure("revenue_per_year", "Fares a year", "million", 2, 1e-6, better=1),
    Figure("net_cost_per_year", "Net cost a year", "million", 2, 1e-6),
    Figure("cost_per_boarding", "Cost of a boarding", "", 2),
)
ENDS = {"_low": "low", "": "middle", "_high": "high"}
YEARS = {
    "periods": "A year is made of the plan's periods.",
    "counted_days": (
        "A year has the trips of the kinds of day that were counted, and they all change as the "
        "design hour's do. Its cost runs that hour's buses all day, so give the scenario periods."
    ),
    "design_hour": (
        "A year takes the design hour's riders and buses to run all day, which overstates both. "
        "Give the scenario periods."
    ),
}


def forecast_values(forecast: Forecast | None) -> dict[str, float]:
    """For a run's summary. A figure's own key is its middle."""
    ranges = {figure.key: getattr(forecast, figure.key, None) for figure in FORECAST}
    return {
        key + suffix: getattr(found, end)
        for key, found in ranges.items()
        for suffix, end in ENDS.items()
        if found
    }


def todays_values(forecast: Forecast | None) -> dict[str, float]:
    values = {"trips_change_percent": 0.0, **dict(forecast.today)} if forecast else {}
    return {f.key: values[f.key] for f in FORECAST if values.get(f.key) is not None}


def range_text(figure: Figure, found: Range) -> str:
    low, high = (figure.text(end).replace("-", "−") for end in (found.low, found.high))
    return low if low == high else f"{low} to {high}"


def forecast_rows(forecast: Forecast, units: Units) -> list[dict[str, str]]:
    today = todays_values(forecast)
    return [
        {
            "key": figure.key,
            "label": figure.label,
            "unit": figure.unit,
            "today": figure.text(today[figure.key]) if figure.key in today else "",
            **{end: figure.text(value).replace("-", "−") for end, value in found},
        }
        for figure in in_units(FORECAST, units)
        if (found := getattr(forecast, figure.key))
    ]


def forecast_verdict(forecast: Forecast | None) -> str:
    if forecast is None:
        return ""
    low, high = forecast.trips_change_percent.low, forecast.trips_change_percent.high
    if max(-low, high) < 0.05:
        return "The forecast is for as many trips as today."
    if low >= 0:
        return f"The forecast is for {low:.1f}% to {high:.1f}% more trips."
    if high <= 0:
        return f"The forecast is for {-high:.1f}% to {-low:.1f}% fewer trips."
    return f"The forecast is for between {-low:.1f}% fewer trips and {high:.1f}% more."


def forecast_assumptions(forecast: Forecast, units: Units) -> list[str]:
    response = forecast.response_percent
    riders = "Today's riders are fitted to counts."
    if not forecast.is_from_counts:
        riders = "Today's riders are the demand times its scale, and were not counted."
    return [
        f"{riders} {YEARS[forecast.year_from]}",
        f"Trips between two places rise or fall by {response.low:g}%, {response.middle:g}% or "
        f"{response.high:g}% for each minute saved or lost, as riders feel it, and grow by at most "
        f"{forecast.most_growth_percent:g}%. A rider who would then walk, or cannot get there, is "
        "lost. Nobody is won where no bus is of use today.",
        f"A trip pays {f'{forecast.fare:,.2f} {units.currency}'.strip()}, transfers included.",
    ]


def routes_by_name(forecast: Forecast) -> list[RouteForecast]:
    return sorted(forecast.routes, key=lambda route: in_natural_order(route.name))


def route_ranges(route: RouteForecast) -> list[str]:
    """Its boardings, fares and net cost in thousands, and the cost of a boarding."""
    thousands, each = Figure("", "", factor=1e-3), Figure("", "", digits=2)
    yearly = route.boardings_per_year, route.revenue_per_year, route.net_cost_per_year
    cost = range_text(each, route.cost_per_boarding) if route.cost_per_boarding else "–"
    return [*(range_text(thousands, found) for found in yearly), cost]


def compared_forecasts(results: Sequence[Result], units: Units) -> list[dict[str, Any]]:
    """Rows for a comparison, where every run has a forecast. Each cell adds its range."""
    forecasts = [result.forecast for result in results if result.forecast]
    if not forecasts or len(forecasts) < len(results):
        return []
    values = [forecast_values(forecast) for forecast in forecasts]
    comparable = FORECAST if has_comparable_years(results) else FORECAST[:1]
    figures = tuple(figure for figure in comparable if all(figure.key in side for side in values))
    rows = figures_table(values, units, figures)
    for figure, row in zip(figures, rows, strict=True):
        row |= {"key": f"forecast.{figure.key}", "label": f"Forecast: {figure.label.lower()}"}
        for cell, forecast in zip(row["cells"], forecasts, strict=True):
            cell["range"] = range_text(figure, getattr(forecast, figure.key))
    return rows
