"""Synthetic residents, jobs and groups for the example city, on the zones of its commutes."""

from pathlib import Path

import numpy as np
import shapely

from demand.arrays import Floats
from demand.example import SEED, density, example_commutes, zone_ids

PEOPLE_NAME = "synthetic-people.csv"
RESIDENTS_PER_COMMUTER = 2.1
MOST_SHARE = 0.8
# A group's least share of a zone, and where it is larger: km east, km north, reach in km, share.
GROUPS = {
    "No car": (0.05, ((0, 0, 1.3, 0.3), (-2.4, -1.2, 0.9, 0.35))),
    "Low income": (0.1, ((-1.2, -3.2, 1.4, 0.4), (4, -1, 1.1, 0.3), (0, 0, 1, 0.15))),
    "Aged 65 or over": (0.1, ((3.2, 2.4, 1.4, 0.22), (-4.2, 2.4, 1.1, 0.15))),
}


def write_example_people(folder: Path) -> Path:
    zones, trips = example_commutes()
    x_km, y_km = shapely.get_coordinates(shapely.centroid(zones)).T
    random = np.random.default_rng(SEED + 1)
    residents = RESIDENTS_PER_COMMUTER * trips.sum(axis=1)
    columns: dict[str, Floats] = {"residents": residents, "jobs": trips.sum(axis=0)}
    for name, (least, bumps) in GROUPS.items():
        share = (least + density(x_km, y_km, bumps)) * random.lognormal(0, 0.15, len(zones))
        columns[name] = residents * np.minimum(share, MOST_SHARE)

    rows = [["zone", *columns]]
    for number, zone in enumerate(zone_ids()):
        rows.append([zone, *(f"{counts[number]:.0f}" for counts in columns.values())])
    (folder / PEOPLE_NAME).write_text("".join(",".join(row) + "\n" for row in rows), "utf-8")
    return folder / PEOPLE_NAME
