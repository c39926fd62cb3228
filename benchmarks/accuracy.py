"""How far the built network's cost lies from the model's: python -m benchmarks.accuracy"""

import itertools

from benchmarks.timing import washington_files
from demand.readers.options import ReadOptions
from demand.readers.reading import File, read_demand, read_outline
from optimizer.grid.paper_study import PARTS, VALUES_OF_TIME
from optimizer.plan import make_plan
from optimizer.scenario import parse_scenario
from optimizer.scenario.sections import KINDS, PRESETS

SCALES = (0.03, 0.12, 1)


def report(name, flows, documents):
    results = [make_plan(parse_scenario(document), flows).result for document in documents]
    gaps = [result["built"]["total_cost_hr"] / result["total_cost_hr"] - 1 for result in results]
    met = sum(result["built"]["within_limits"] for result in results)
    print(f"{name}: {min(gaps):+.1%} to {max(gaps):+.1%}; {met} of {len(gaps)} within all limits")


def scaled(**area):
    return [
        {"demand": {"scale": scale}, "parameters": {"preset": preset}, "area": area}
        for scale, preset in itertools.product(SCALES, PRESETS)
    ]


if __name__ == "__main__":
    paper = [
        {
            "demand": {"pattern": pattern, "trips_per_hour": trips},
            "parameters": {"value_of_time_per_hr": value},
            "network": {"kind": kind},
        }
        for (pattern, trips), value, kind in itertools.product(PARTS, VALUES_OF_TIME, KINDS)
    ]
    report("The paper's cases", None, paper)
    if files := washington_files():
        washington, outline = read_demand(*files[:2]).flows, read_outline(files[2])
        report("Washington", washington, scaled())
        turned = [scaled(outline=outline, rotation_deg=angle) for angle in range(0, 90, 15)]
        report("Washington's boundary", washington, itertools.chain(*turned))
        caps = [{"max_fleet": fleet} for fleet in range(325, 900, 25)]
        report(
            "Washington, capped",
            washington,
            [{"demand": {"scale": 0.12}, "limits": c} for c in caps],
        )
        folder = files[0].path.parents[1] / "bristol-census"
        census = (File.at(folder / name) for name in ("od.csv", "zones.geojson"))
        report("Bristol", read_demand(*census, ReadOptions(count="all")).flows, scaled())
