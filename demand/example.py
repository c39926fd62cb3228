"""A synthetic city with lumpy, believable commutes. `python -m demand.example DIR` writes it."""

import json
import sys
from pathlib import Path

import numpy as np
import shapely

from demand.arrays import Floats
from demand.gravity import gravity_trips
from demand.outline import moved
from demand.projection import Projection

# Open farmland in Kansas, so that nobody takes the example for a real town.
CENTRE = Projection(-99.55, 38.68)
TIME_ZONE = "America/Chicago"
SEED = 7
ZONES = 110
COMMUTERS = 100_000
SCALE = 0.12
DECAY_KM = 4.0
# Each is km east, km north, reach in km, and weight.
HOMES = (
    (0, 0, 2.6, 5),
    (-3.4, 1.9, 1.2, 3),
    (3.2, 2.4, 1.1, 3),
    (-1.2, -3.2, 1.3, 3),
    (4, -1, 1, 1),
)
JOBS = (
    (0.2, 0.1, 0.7, 14),
    (-2.4, -1.2, 0.5, 6),
    (3.9, -1.8, 0.7, 3),
    (1, 3, 0.5, 3),
    (0, 0, 4, 0.3),
)
FLOWS_NAME, ZONES_NAME = "synthetic-commutes.csv", "synthetic-zones.geojson"


def zone_ids() -> list[str]:
    return [f"Z{number:03d}" for number in range(1, ZONES + 1)]


def example_commutes() -> tuple[np.ndarray, np.ndarray]:
    """The zones in km, and the trips from each to each."""
    random = np.random.default_rng(SEED)
    zones = _zones(random)
    x_km, y_km = shapely.get_coordinates(shapely.centroid(zones)).T
    residents, jobs = (
        density(x_km, y_km, bumps) * shapely.area(zones) * random.lognormal(0, 0.35, len(zones))
        for bumps in (HOMES, JOBS)
    )
    residents *= COMMUTERS / residents.sum()
    trips = random.poisson(gravity_trips(*CENTRE.to_lonlat(x_km, y_km), residents, jobs, DECAY_KM))
    return zones, trips


def write_example(folder: Path) -> tuple[Path, Path]:
    """The flows file and the zones file."""
    zones, trips = example_commutes()
    ids = zone_ids()
    rows = (f"{ids[o]},{ids[d]},{trips[o, d]}\n" for o, d in zip(*trips.nonzero(), strict=True))
    (folder / FLOWS_NAME).write_text("origin,destination,trips\n" + "".join(rows), "utf-8")
    features = ",\n".join(
        json.dumps({"type": "Feature", "properties": {"zone": name}, "geometry": shape})
        for name, shape in zip(
            ids, map(shapely.geometry.mapping, moved(zones, _on_map)), strict=True
        )
    )
    collection = f'{{"type": "FeatureCollection", "features": [\n{features}\n]}}\n'
    (folder / ZONES_NAME).write_text(collection, "utf-8")
    return folder / FLOWS_NAME, folder / ZONES_NAME


def _on_map(x_km: Floats, y_km: Floats) -> tuple[Floats, Floats]:
    lon, lat = CENTRE.to_lonlat(x_km, y_km)
    return lon.round(5), lat.round(5)


def density(x_km: Floats, y_km: Floats, bumps: tuple[tuple[float, ...], ...]) -> Floats:
    return np.sum(
        [
            weight * np.exp(-((x_km - east) ** 2 + (y_km - north) ** 2) / (2 * reach**2))
            for east, north, reach, weight in bumps
        ],
        axis=0,
    )


def town_km() -> shapely.Polygon:
    angle = np.linspace(0, 2 * np.pi, 72, endpoint=False)
    radius_km = 4.7 + 0.7 * np.sin(3 * angle + 0.1) + 0.3 * np.sin(5 * angle + 2)
    return shapely.Polygon(
        np.column_stack([1.15 * np.cos(angle), np.sin(angle)]) * radius_km[:, None]
    )


def river_km() -> shapely.LineString:
    east_km = np.linspace(-8, 8, 40)
    return shapely.LineString(np.column_stack([east_km, 0.6 * np.sin(east_km / 1.4) - 1.5]))


def _zones(random: np.random.Generator) -> np.ndarray:
    """Small zones where people are many, on a lobed town with a river through it."""
    town, river = town_km(), river_km()
    x_km, y_km = random.uniform(-6.5, 6.5, (2, 4000))
    weight = np.sqrt(density(x_km, y_km, HOMES + JOBS)) * shapely.contains_xy(town, x_km, y_km)
    seeds = random.choice(len(x_km), ZONES, replace=False, p=weight / weight.sum())
    points = shapely.points(x_km[seeds], y_km[seeds])
    for _ in range(3):  # Moving each seed to its zone's middle evens out the slivers.
        cells = shapely.voronoi_polygons(shapely.multipoints(points), extend_to=town, ordered=True)
        zones = shapely.intersection(shapely.get_parts(cells), town)
        points = shapely.centroid(zones)
    return shapely.difference(zones, river.buffer(0.11, quad_segs=2))


if __name__ == "__main__":
    write_example(Path(sys.argv[1]))
