"""One known synthetic demand, written in a random layout."""

import csv
import io
import string
from dataclasses import dataclass

import numpy as np

CITIES = [(11.2, 49.6), (-87.7, 41.8), (151.1, -33.9), (-0.2, 51.4), (24.9, 60.2), (-46.7, -23.6)]
# Origin, destination, count, longitude, latitude.
USUAL = [
    ("origin", "destination", "trips", "lon", "lat"),
    ("from", "to", "count", "longitude", "latitude"),
    ("O", "D", "Flow", "X", "Y"),
    ("Home", "Work", "Commuters", "Lng", "Lat"),
    ("start", "end", "passengers", "lng", "lat"),
]
FOREIGN = [
    ("lähtö", "määränpää", "matkat", "pituus", "leveys"),
    ("откуда", "куда", "поездки", "долгота", "широта"),
    ("出発", "到着", "人数", "経度", "緯度"),
    ("zona do início", "zona do fim", "deslocamentos", "longitude", "latitude"),
    ("Wohnort", "Arbeitsort", "Pendler", "Länge", "Breite"),
    ("skąd", "dokąd", "podróże", "długość", "szerokość"),
]
STACKS = {
    "year": lambda n: {"2016": n + 3, "2021": n},
    "mode": lambda n: {"kaikki": n, "bussi": n // 3, "auto": n - n // 3},
    "sex": lambda n: {"0": n, "1": n // 2, "2": n - n // 2},
    "output": lambda n: {"estimación": n, "margen": 12 + n // 4},
}
DECOYS = {
    "": lambda town, row, o, d: row,
    "row_id": lambda town, row, o, d: 5000 + row,
    "distance_km": lambda town, row, o, d: round(90 * np.hypot(*(town.at[o] - town.at[d])), 2),
    "fare": lambda town, row, o, d: round(town.random.uniform(1, 40), 2),
    "year": lambda town, row, o, d: 2022,
    "source": lambda town, row, o, d: "synthetic",
}


@dataclass
class Town:
    random: np.random.Generator
    ids: list[str]
    at: np.ndarray
    trips: np.ndarray

    @classmethod
    def of(cls, seed):
        random = np.random.default_rng(seed)
        size = int(random.integers(6, 25))
        form = ["{}", "10{:02}", "E020{:05}", "55025{:06}"][random.integers(4)]
        at = (CITIES[random.integers(len(CITIES))] + random.uniform(0, 0.15, (size, 2))).round(5)
        counts = np.ceil(random.exponential(random.choice([6, 40, 400]), (size, size))).astype(int)
        trips = counts * (random.random((size, size)) < random.uniform(0.3, 0.9))
        return cls(random, [form.format(n + 1) for n in range(size)], at, trips)

    def pick(self, items):
        return list(items)[self.random.integers(len(items))]

    def word(self):
        return "".join(self.random.choice(list(string.ascii_lowercase), 7))

    def is_read_in(self, report):
        ends = {
            "origin_centre": self.trips.sum(axis=1),
            "destination_centre": self.trips.sum(axis=0),
        }
        return (report["trips"], report["unplaced_trips"]) == (self.trips.sum(), 0) and all(
            np.allclose(
                report[key], np.average(self.at, axis=0, weights=weights), rtol=0, atol=1e-7
            )
            for key, weights in ends.items()
        )


def written(town, *, usual):
    """The trips and the zones, as text. A usual layout has usual names, and nothing stacked."""
    invented = tuple(town.word() for _ in range(5))
    names = town.pick(USUAL if usual else [*USUAL, *FOREIGN, invented, invented])
    layout = town.pick(["ids", "ids", "points", "matrix"])
    rows = _matrix(town, names, usual) if layout == "matrix" else _long(town, names, layout, usual)
    zones = {"zone": town.ids, names[3]: town.at[:, 0], names[4]: town.at[:, 1]}
    return _text(town, rows), None if layout == "points" else _text(town, _shuffled(town, zones))


def _long(town, names, layout, usual):
    stack = None if usual or town.random.random() < 0.6 else town.pick(STACKS)
    entries = [
        (o, d, label, count)
        for o, d in zip(*np.nonzero(town.trips), strict=True)
        for label, count in STACKS.get(stack, lambda n: {"": n})(town.trips[o, d]).items()
    ]
    if town.random.random() < 0.5:
        entries.sort(key=lambda entry: entry[2])
    elif town.random.random() < 0.5:
        town.random.shuffle(entries)

    columns = {names[2]: [entry[3] for entry in entries]}
    for side, name in enumerate(names[:2]):
        zones = [entry[side] for entry in entries]
        if layout == "ids":
            columns[name] = [town.ids[zone] for zone in zones]
        else:
            columns |= {f"{name} {names[3 + axis]}": town.at[zones, axis] for axis in (0, 1)}
    if stack:
        columns[town.pick([stack, town.word()])] = [entry[2] for entry in entries]
    for name, decoy in DECOYS.items():
        if town.random.random() < 0.25:
            cells = [decoy(town, row, o, d) for row, (o, d, *_) in enumerate(entries)]
            columns.setdefault(name if usual else town.pick([name, town.word()]), cells)
    return _shuffled(town, columns)


def _matrix(town, names, usual):
    turned = town.random.random() < 0.5
    corner = "/".join(names[1::-1] if turned else names[:2])
    order = town.random.permutation(len(town.ids))
    values, ids = (town.trips.T if turned else town.trips)[:, order], town.ids
    across = [ids[zone] for zone in order]
    if town.random.random() < 0.5:
        label = "Total" if usual else town.word()
        values = np.column_stack([values, values.sum(axis=1)])
        values, ids, across = [*values, values.sum(axis=0)], [*ids, label], [*across, label]
    return [[corner, *across], *([zone, *row] for zone, row in zip(ids, values, strict=True))]


def _shuffled(town, columns):
    order = [list(columns)[index] for index in town.random.permutation(len(columns))]
    return [order, *zip(*(columns[name] for name in order), strict=True)]


def _text(town, rows):
    buffer = io.StringIO()
    csv.writer(buffer, delimiter=town.pick(",;\t|")).writerows(rows)
    return buffer.getvalue()
