"""Synthetic streets: a loose grid with a main road every few blocks, and few bridges."""

import itertools
import json
from dataclasses import dataclass
from functools import cache
from pathlib import Path

import numpy as np
import shapely

from demand.area import rotate
from demand.arrays import Floats
from demand.example import CENTRE, river_km, town_km

STREETS_NAME = "streets.geojson"
SEED = 11
BLOCK_KM = 0.3
BLOCKS_OUT = 22
ROTATION_DEG = 8
MAIN_EVERY = 3
BRIDGE_COLUMNS = (-9, 0, 6, 15)
MISSING_SHARE = 0.12
RIVER_BANK_KM = 0.12
TREES = (
    "Alder Aspen Beech Birch Cedar Cherry Chestnut Cypress Elder Elm Fir Hawthorn Hazel Hickory "
    "Holly Juniper Larch Laurel Linden Locust Magnolia Maple Mulberry Oak Olive Orchard Palm Pear "
    "Pecan Pine Plum Poplar Quince Redwood Rowan Sassafras Sequoia Spruce Sumac Sycamore Tamarack "
    "Tulip Walnut Willow Yew"
)

Corner = tuple[int, int]


@dataclass(frozen=True)
class Block:
    """A stretch of street between two corners, each a column and a row."""

    start: Corner
    end: Corner
    name: str
    is_main: bool


@dataclass(frozen=True)
class Town:
    corner_km: dict[Corner, Floats]
    blocks: list[Block]


def street_name(row: int) -> str:
    return f"{TREES.split()[row + BLOCKS_OUT]} Street"


def avenue_name(column: int) -> str:
    number = column + BLOCKS_OUT + 1
    ending = {1: "st", 2: "nd", 3: "rd"}.get(0 if 10 < number < 14 else number % 10, "th")
    return f"{number}{ending} Avenue"


@cache
def example_town() -> Town:
    random = np.random.default_rng(SEED)
    land, water = town_km().buffer(0.1), river_km().buffer(RIVER_BANK_KM)
    corner_km = {}
    for column, row in itertools.product(range(-BLOCKS_OUT, BLOCKS_OUT + 1), repeat=2):
        across_km, along_km = BLOCK_KM * np.array([column, row]) + random.normal(0, 0.012, 2)
        point_km = np.array(rotate(across_km, along_km, -ROTATION_DEG))
        is_dry = column in BRIDGE_COLUMNS or not shapely.contains_xy(water, *point_km)
        if is_dry and shapely.contains_xy(land, *point_km):
            corner_km[column, row] = point_km

    blocks = []
    for column, row in corner_km:
        east = Block((column, row), (column + 1, row), street_name(row), row % MAIN_EVERY == 0)
        north = Block(
            (column, row), (column, row + 1), avenue_name(column), column % MAIN_EVERY == 0
        )
        for block in (east, north):
            is_missing = random.random() < MISSING_SHARE and not block.is_main
            if block.end not in corner_km or is_missing:
                continue
            line = shapely.LineString([corner_km[block.start], corner_km[block.end]])
            if (block is north and column in BRIDGE_COLUMNS) or not line.intersects(water):
                blocks.append(block)
    return Town(corner_km, blocks)


def write_example_streets(folder: Path) -> Path:
    town = example_town()
    features = []
    for block in town.blocks:
        ends = [CENTRE.to_lonlat(*town.corner_km[corner]) for corner in (block.start, block.end)]
        properties = {"name": block.name, "class": "main" if block.is_main else "local"}
        feature = {
            "type": "Feature",
            "properties": properties | {"oneway": "no"},
            "geometry": {"type": "LineString", "coordinates": np.round(ends, 6).tolist()},
        }
        features.append(json.dumps(feature, separators=(",", ":")))
    head = '{"type":"FeatureCollection","name":"Streets of the example city (synthetic)"'
    body = ",\n".join(features)
    (folder / STREETS_NAME).write_text(f'{head},"features":[\n{body}\n]}}\n', newline="\n")
    return folder / STREETS_NAME
