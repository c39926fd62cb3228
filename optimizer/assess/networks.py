"""A network and its evaluation, written as part of a result."""

from collections.abc import Mapping

import numpy as np

from demand.area import Area
from demand.arrays import Floats
from optimizer.result import schema
from transit.changes import changes_by_group, trip_changes
from transit.evaluation import Evaluation, RouteFigures, pattern_numbers
from transit.market import Market
from transit.modes import mode_name
from transit.network import Network, Pattern, Route
from transit.ridership import TripTimes

SQUARES_A_SIDE = 24


def describe(
    network: Network,
    evaluation: Evaluation,
    area: Area,
    grid_places: Mapping[str, schema.GridPlace] | None = None,
) -> schema.Built:
    """`grid_places` is by route id."""
    ridership = evaluation.ridership
    patterns = [
        _pattern(*parts)
        for parts in zip(network.patterns, ridership.loads, ridership.boardings, strict=True)
    ]
    lines = [
        _line(
            route,
            figures,
            patterns[numbers.start : numbers.stop],
            (grid_places or {}).get(route.id),
        )
        for route, figures, numbers in zip(
            network.routes, evaluation.routes, pattern_numbers(network), strict=True
        )
    ]
    stops = _stops(network, evaluation.stop_boardings, area)
    return schema.Built(**dict(evaluation.figures), lines=lines, stops=stops)


def _pattern(pattern: Pattern, loads: Floats, boardings: Floats) -> schema.Pattern:
    shape = None
    if pattern.shape:
        points = pattern.shape.points.round(6).tolist()
        shape = schema.Shape(points=points, at_call=pattern.shape.at_call.tolist())
    return schema.Pattern(
        direction=pattern.direction,
        headsign=pattern.headsign,
        departures_per_hour=pattern.departures_per_hr,
        stops=pattern.stops.tolist(),
        hop_min=pattern.hop_min.round(9).tolist(),
        hop_km=pattern.hop_km.round(6).tolist(),
        no_boarding=np.flatnonzero(~pattern.can_board).tolist(),
        no_alighting=np.flatnonzero(~pattern.can_alight).tolist(),
        load_per_hour=loads.round(2).tolist(),
        boardings_per_hour=boardings.round(2).tolist(),
        shape=shape,
    )


def _line(
    route: Route,
    figures: RouteFigures,
    patterns: list[schema.Pattern],
    place: schema.GridPlace | None,
) -> schema.Line:
    main = patterns[route.patterns.index(route.main_pattern)]
    mirrors = [other for other in patterns if other is not main and other.stops == main.stops[::-1]]
    return schema.Line(
        **dict(figures),
        **dict(place or {}),
        id=route.id,
        name=route.name,
        long_name=route.long_name,
        mode=mode_name(route.route_type),
        route_type=route.route_type,
        agency=route.agency,
        colour=route.colour,
        stops=main.stops,
        load_per_hour=[main.load_per_hour, *(back.load_per_hour[::-1] for back in mirrors[:1])],
        patterns=patterns,
    )


def _stops(network: Network, boardings: Floats, area: Area) -> list[schema.Stop]:
    stops = network.stops
    x_km, y_km = area.from_map(*stops.points.T)
    columns = {
        "id": stops.ids,
        "name": stops.names,
        "x_km": x_km.round(6).tolist(),
        "y_km": y_km.round(6).tolist(),
        "boardings_per_hour": boardings.round(2).tolist(),
    }
    if network.mapped:
        columns["lon"], columns["lat"] = stops.points.round(6).T.tolist()
    rows = zip(*columns.values(), strict=True)
    return [schema.Stop.model_validate(dict(zip(columns, row, strict=True))) for row in rows]


def change_map(market: Market, before: TripTimes, after: TripTimes, area: Area) -> schema.ChangeMap:
    square_km = area.cell_km * max(1, round(max(area.shape) / SQUARES_A_SIDE))
    columns, rows = (int(side / square_km) + 1 for side in (area.width_km, area.height_km))
    x_km, y_km = area.from_map(*market.to_map(market.origin_km).T)
    square = (y_km // square_km * columns + x_km // square_km).astype(int)
    square[area.cell_at(x_km, y_km) < 0] = -1

    def as_rows(values: Floats) -> list[list[float | None]]:
        shown = np.where(np.isnan(values), np.array(None), values.round(2) + 0.0)
        return shown.reshape(rows, columns).tolist()

    change_min, served_change = changes_by_group(market, before, after, square, rows * columns)
    return schema.ChangeMap(
        **dict(trip_changes(market, before, after)),
        square_km=square_km,
        change_min=as_rows(change_min),
        served_change=as_rows(served_change),
    )
