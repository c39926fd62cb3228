import numpy as np
import pytest
import shapely

from demand.outline import moved
from demand.projection import Projection
from demand.readers.options import ReadOptions
from demand.readers.reading import File, read_demand, read_outline
from tests.optimizer.towns import plan


@pytest.fixture(scope="module")
def washington(sample_data):
    names = ("dc_od_main_JT00_2023.csv.gz", "dc_xwalk.csv.gz", "dc-boundary.geojson")
    flows, zones, boundary = (File.at(sample_data / "dc-lodes" / name) for name in names)
    return read_demand(flows, zones).flows, read_outline(boundary)


@pytest.mark.parametrize("rotation_deg", [0, 10, 22, 30, 45, 60, 75, -38])
def test_washingtons_lines_keep_to_its_boundary(washington, rotation_deg):
    flows, boundary = washington
    area = {"outline": boundary, "rotation_deg": rotation_deg}
    result = plan(flows, demand={"scale": 0.12}, area=area)
    built, to_km = result["built"], Projection(-77.02, 38.9).to_km
    stops = np.array([[stop["lon"], stop["lat"]] for stop in built["stops"]])
    lines = moved(shapely.MultiLineString([stops[line["stops"]] for line in built["lines"]]), to_km)
    near = moved(shapely.from_wkt(boundary), to_km).buffer(result["area"]["cell_km"])
    assert lines.difference(near).length < 0.03 * lines.length
    for part in (result["demand"], built):
        assert part["unserved_trips_per_hour"] < 0.01 * part["trips_per_hour"]
    assert built["total_cost_hr"] == pytest.approx(result["total_cost_hr"], rel=0.05)
    assert built["peak_load"] <= 80


def test_bristol_is_built_near_the_model_without_its_rural_fringe(sample_data):
    files = (File.at(sample_data / "bristol-census" / name) for name in ("od.csv", "zones.geojson"))
    flows = read_demand(*files, ReadOptions(count="all")).flows
    found, whole = (
        plan(flows, demand={"scale": 0.05}, area={"outline": o}) for o in ("auto", "none")
    )
    assert found["built"]["total_cost_hr"] == pytest.approx(found["total_cost_hr"], rel=0.05)
    assert found["built"]["peak_load"] <= 80
    assert found["agency"]["line_km"] < 0.75 * whole["agency"]["line_km"]
    assert found["demand"]["outside_trips_per_hour"] < 0.05 * found["demand"]["trips_per_hour"]
