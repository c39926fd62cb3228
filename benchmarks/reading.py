"""Large synthetic files, from disk to a built network: python -m benchmarks.reading"""

import json
import tempfile
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import duckdb
import h5py
import numpy as np

from benchmarks.timing import measured, print_machine

ROWS = (500_000, 5_000_000)
COLUMNS, ZONE_ROWS, ZONE_DEG = 60, 50, 0.004
ZONES = COLUMNS * ZONE_ROWS
# The peer: the same rows parsed and counted by Python's own reader, with nothing else done.
PEER = "import csv, sys; print(sum(1 for _ in csv.reader(open(sys.argv[1]))))"


def write_files(folder):
    row, column = np.divmod(np.arange(ZONES), COLUMNS)
    west, south = 5 + 1.5 * ZONE_DEG * column, 50 + ZONE_DEG * row
    corners = np.array([[0, 0], [1.5, 0], [1.5, 1], [0, 1], [0, 0]]) * ZONE_DEG
    features = [
        {
            "type": "Feature",
            "properties": {"zone": zone + 1},
            "geometry": {"type": "Polygon", "coordinates": [(corners + at).tolist()]},
        }
        for zone, at in enumerate(np.column_stack([west, south]))
    ]
    (folder / "zones.geojson").write_text(json.dumps({"features": features}))

    distance = np.hypot(row - row[:, None], column - column[:, None])
    with h5py.File(folder / "dense.omx", "w") as file:
        file["lookup/zone"] = np.arange(1, ZONES + 1)
        file["data/trips"] = np.random.default_rng(0).exponential(np.exp(-distance / 12))

    def bell(centre, spread):
        return f"round({centre} + {spread} * (random() + random() + random() - 1.5), 6)"

    points = ", ".join(
        f"{bell(5.18, 1.5 * spread)} AS {end}_lng, {bell(50.1, spread)} AS {end}_lat"
        for end, spread in (("start", 0.07), ("end", 0.04))
    )
    zone = f"1 + floor(random() * {ZONES})::INT"
    started = "TIMESTAMP '2024-03-01' + to_seconds(range % 2000000) AS started_at"
    duckdb.sql("SET threads = 1; SELECT setseed(0.5)")
    for rows in ROWS:
        for name, ends in (
            ("points", points),
            ("zones", f"{zone} AS origin, {zone} AS destination"),
        ):
            table = duckdb.sql(f"SELECT range AS ride_id, {started}, {ends} FROM range({rows})")
            table.write_csv(str(folder / f"{name}-{rows}.csv"))


def to_design(folder, name, scale):
    zones = "" if name.startswith("points") else 'zones = "zones.geojson"\n'
    (folder / "s.toml").write_text(f'[demand]\nflows = "{name}"\n{zones}scale = {scale}')
    seconds, megabytes, output = measured("-m", "planner", "solve", folder / "s.toml", "--json")
    assert json.loads(output)["built"]["within_limits"]
    print(f"{name:22}{seconds:6.1f} s{megabytes:7,.0f} MB", end="", flush=True)
    return seconds


if __name__ == "__main__":
    print_machine()
    with tempfile.TemporaryDirectory() as scratch:
        place = Path(scratch)
        # In another process, because a child's peak memory starts from its parent's.
        with ProcessPoolExecutor(1) as other:
            other.submit(write_files, place).result()
        for kind in ("points", "zones"):
            times = []
            for count in ROWS:
                times.append(to_design(place, f"{kind}-{count}.csv", 50_000 / count))
                peer_s = measured("-c", PEER, place / f"{kind}-{count}.csv")[0]
                print(f"{times[-1] / peer_s:7.1f}× a bare pass of Python's csv reader")
            print(f"  ten times the rows: {times[1] / times[0]:.1f}× the time")
        to_design(place, "dense.omx", 0.03)
        print()
