"""The workbook's sheets on riders: the forecast, those left behind, and the fit to the counts."""

from optimizer.result.schema import Forecast, Range, Result, RidersLeft
from reports import counts
from reports.exports.tables import Row
from reports.figures import in_units
from reports.forecast import FORECAST, forecast_assumptions, routes_by_name, todays_values
from reports.units import Units
from transit.counts.observed import Fit
from transit.counts.quality import FitQuality

ENDS = ("low", "middle", "high")


def rider_sheets(result: Result, units: Units) -> dict[str, list[Row]]:
    sheets = {}
    if result.forecast:
        sheets["Forecast"] = _forecast(result.forecast, units)
        sheets["Forecast by line"] = _forecast_by_line(result.forecast)
    if result.riders_left and (text := counts.riders_left_text(result, units)):
        sheets["Riders left behind"] = [*_riders_left(result.riders_left), [], [text]]
    if result.demand_fit:
        sheets["Fit to the counts"] = _fit(result.demand_fit)
    if result.observed:
        sheets["Observed boardings"] = _observed(result.observed)
    return sheets


def _ends(found: Range | None, digits: int = 0, factor: float = 1) -> list[float | None]:
    return [round(factor * getattr(found, end), digits) if found else None for end in ENDS]


def _forecast(forecast: Forecast, units: Units) -> list[Row]:
    rows: list[Row] = [["Figure", "Unit", "Today", "Low", "Middle", "High"]]
    today = todays_values(forecast)
    for f in in_units(FORECAST, units):
        todays = round(f.factor * today[f.key], f.digits) if f.key in today else None
        rows.append([f.label, f.unit, todays, *_ends(getattr(forecast, f.key), f.digits, f.factor)])
    return [*rows, [], *([text] for text in forecast_assumptions(forecast, units))]


def _forecast_by_line(forecast: Forecast) -> list[Row]:
    ranges = ("Boardings a year", "Fares a year", "Net cost a year", "Cost of a boarding")
    header = ["Line", "Boardings a year today", "Cost a year"]
    rows: list[Row] = [[*header, *(f"{name}, {end}" for name in ranges for end in ENDS)]]
    for route in routes_by_name(forecast):
        today = route.boardings_per_year_today
        rows.append(
            [
                route.name,
                None if today is None else round(today),
                round(route.cost_per_year),
                *_ends(route.boardings_per_year),
                *_ends(route.revenue_per_year),
                *_ends(route.net_cost_per_year),
                *_ends(route.cost_per_boarding, 2),
            ]
        )
    return rows


def _riders_left(left: RidersLeft) -> list[Row]:
    rows: list[Row] = [["Stop", "Counted boardings", "Metres to a stop", "Longitude", "Latitude"]]
    return rows + [[s.name, round(s.boardings, 1), s.nearest_m, s.lon, s.lat] for s in left.stops]


def _fit(quality: FitQuality) -> list[Row]:
    rows: list[Row] = [["What", "Name", "Counted", "Fitted", "Held out", "Before the fit"]]
    for what, parts in (("Route", quality.routes), ("Stops near", quality.stops)):
        rows += [[what, p.name, p.counted, p.fitted, p.held_out, p.seed] for p in parts]
    return [*rows, [], [counts.fit_verdict(quality)], [counts.HOW_JUDGED]]


def _observed(fit: Fit) -> list[Row]:
    rows: list[Row] = [["Route", "Observed boardings", "Observed share, %", "Modelled share, %"]]
    for route in fit.routes:
        shares = round(100 * route.observed_share, 2), round(100 * route.modelled_share, 2)
        rows.append([route.name, route.observed, *shares])
    return rows
