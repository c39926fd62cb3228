"""The example city and some real ones, each read once, as cases to plan. Benchmarks use it too."""

from dataclasses import dataclass
from functools import cache
from pathlib import Path

from demand.readers.options import ReadOptions
from demand.readers.reading import File, read_demand, read_outline
from optimizer.problem.city import City
from optimizer.problem.problem import Problem
from optimizer.scenario import parse_scenario
from tests.support.suite import ROOT
from transit.gtfs.reading import read_feeds

EXAMPLES = ROOT / "examples"


@dataclass(frozen=True)
class Sample:
    """Paths start in the folder of sample data, unless they are whole."""

    flows: Path | str
    zones: Path | str | None
    scale: float
    count: str | None = None
    outline: str | None = None
    feeds: tuple[Path | str, ...] = ()
    date: str | None = None

    def problem(self, folder=EXAMPLES, /, **sections):
        """With the present-day preset."""
        flows, feeds, outline = _read(self, Path(folder))
        document = {
            "demand": {"scale": self.scale},
            "parameters": {"preset": "agency"},
            "city": {"date": self.date},
            "area": {"outline": outline},
        }
        for section, values in sections.items():
            is_table = isinstance(values, dict)
            document[section] = document.get(section, {}) | values if is_table else values
        return Problem(parse_scenario(document), flows, City(feeds))


@cache
def _read(sample, folder):
    def file(name):
        return name and File.at(folder / name)

    flows = read_demand(file(sample.flows), file(sample.zones), ReadOptions(count=sample.count))
    feeds = read_feeds([file(name) for name in sample.feeds])
    return flows.flows, feeds, sample.outline and read_outline(file(sample.outline))


EXAMPLE_FILES = EXAMPLES / "synthetic-commutes.csv", EXAMPLES / "synthetic-zones.geojson"
EXAMPLE = Sample(*EXAMPLE_FILES, 0.12)
EXAMPLE_WITH_FEED = Sample(*EXAMPLE_FILES, 0.12, feeds=(EXAMPLES / "radial-feed.zip",))
WASHINGTON = Sample(
    "dc-lodes/dc_od_main_JT00_2023.csv.gz",
    "dc-lodes/dc_xwalk.csv.gz",
    0.1,
    outline="dc-lodes/dc-boundary.geojson",
)
BRISTOL = Sample("bristol-census/od.csv", "bristol-census/zones.geojson", 0.05, count="all")
MADISON_FEED = {"feeds": ("madison/mmt_gtfs.zip",), "date": "2014-10-15"}
MADISON = Sample("madison/commutes.csv", "madison/tracts.zip", 0.04, **MADISON_FEED)
MADISON_POINTS = Sample("madison/trips-sample.csv", None, 1, **MADISON_FEED)
JAKARTA = Sample(
    "jakarta/trips-sample.csv", None, 1, feeds=("jakarta/gtfs.zip",), date="2025-03-12"
)
PORTO_ALEGRE_POINTS = Sample(
    "porto-alegre/trips-sample.csv",
    None,
    1,
    feeds=("porto-alegre/poa.zip", "porto-alegre/poa_trensurb.zip"),
    date="2019-05-15",
)
