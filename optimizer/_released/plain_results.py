"""Released functions that take or give parts of a result as plain data."""

from typing import Any

from optimizer._released.sentences import BROKEN_WORDS, READER
from optimizer.assess import networks as typed
from optimizer.assess.notices.grid import grid_line_notices, model_notices
from optimizer.assess.notices.practice import bunching
from optimizer.grid.drawing.as_network import as_network, nearest_stop_ridership
from optimizer.grid.drawing.build import DrawnGrid
from optimizer.grid.preparation import GridDemand
from optimizer.lines.grid.places import grid_places
from optimizer.result.schema import Built, Line
from optimizer.scenario import Scenario
from reports.exports.tables import LINE_COLUMNS
from reports.notices import text_of
from transit.evaluation import evaluate

STOP_COLUMNS = ("name", "lon", "lat", "x_km", "y_km", "boardings_per_hour")
HEADINGS = {"east_west": ("Eastbound", "Westbound"), "north_south": ("Northbound", "Southbound")}


def describe(network: DrawnGrid, ground: GridDemand, scenario: Scenario) -> dict[str, Any]:
    grid, site = network, ground.site
    lines = as_network(grid.layout, grid.lines, grid.schedule.headway_hr, site.area)
    ridership = nearest_stop_ridership(grid, lines, ground, scenario.parameters)
    problems = [
        f"No network was found that meets {limit}: in this one, "
        f"{BROKEN_WORDS[limit].format(grid.used[limit])}."
        for limit in grid.broken
    ]
    evaluation = evaluate(lines, ridership, scenario.costing_for(has_feed=False), problems)
    built = typed.describe(
        lines, evaluation, site.area, grid_places(lines.routes, lines.stops, site)
    )
    return built.model_dump(
        exclude=None if lines.mapped else {"stops": {"__all__": {"lon", "lat"}}}
    )


def built_warnings(built: dict[str, Any], model_cost_hr: float, model_unserved: float) -> list[str]:
    # Unchecked, since a stored format 1 result has only the keys that the warnings read.
    lines = [Line.model_construct(**line) for line in built["lines"]]
    network = Built.model_construct(**built).model_copy(update={"lines": lines})
    notices = grid_line_notices(network) + bunching(line.headway_min for line in lines)
    notices += model_notices(network, model_cost_hr, model_unserved)
    return network.problems + [text_of(notice, READER) for notice in notices]


def line_record(line: dict[str, Any]) -> dict[str, Any]:
    record = {name: line[name] for name in LINE_COLUMNS} | {"stop_count": len(line["stops"])}
    return {k: round(v, 3) if isinstance(v, float) else v for k, v in record.items()}
