"""Columns are told by their values, under names that the reader has never seen."""

import numpy as np
import pytest

from demand.errors import AmbiguousInputError, InputError
from tests.support.files import read, text

PLACES = {
    "A17": (-3.71, 40.41),
    "B22": (-3.66, 40.43),
    "C05": (-3.69, 40.47),
    "D48": (-3.62, 40.39),
    "E31": (-3.75, 40.45),
}
NAMES = dict(zip(PLACES, ("Alder", "Birch Hill", "Cedar", "Dale End", "Elm"), strict=True))
ZONES = [["kod", "nom", "lon", "lat"], *([z, NAMES[z], *at] for z, at in PLACES.items())]
TRIPS = [
    ("A17", "B22", 310),
    ("A17", "C05", 42),
    ("A17", "E31", 77),
    ("B22", "A17", 18),
    ("B22", "D48", 96),
    ("C05", "D48", 153),
    ("D48", "B22", 12),
    ("E31", "C05", 64),
    ("E31", "D48", 29),
]
TOTAL = 801
HEADER = ["origin", "destination", "trips"]
GRID = [[next((n for *p, n in TRIPS if p == [o, d]), 0) for d in PLACES] for o in PLACES]
TURNED = np.transpose(GRID).tolist()


def is_right(reading, weights=None):
    weights = weights or [trips for *_, trips in TRIPS]
    centre = np.average([PLACES[origin] for origin, *_ in TRIPS], axis=0, weights=weights)
    report = reading.report
    found = [report["trips"], report["unplaced_trips"], *report["origin_centre"]]
    return found == pytest.approx([sum(weights), 0, *centre])


def asked(folder, *files, **options):
    with pytest.raises(AmbiguousInputError) as stop:
        read(folder, *files, **options)
    return stop.value.question


def table(header, row):
    """`row` is given each trip's number, origin, destination and count."""
    return [header.split(","), *(row(index, *trip) for index, trip in enumerate(TRIPS))]


def matrix(corner, values=GRID, label=str):
    rows = ([label(zone), *row] for zone, row in zip(PLACES, values, strict=True))
    return [[corner, *map(label, PLACES)], *rows]


COUNTED = {
    "unknown names": table("mistä,minne,määrä", lambda i, o, d, n: [o, d, n]),
    "no header": [list(trip) for trip in TRIPS],
    "no header, and names for ids": [[NAMES[o], NAMES[d], n] for o, d, n in TRIPS],
    "pandas' own names": table(",0,1,2", lambda i, o, d, n: [i, o, d, n]),
    "codes beside names": table(
        "kod1,ad1,kod2,ad2,yolcu", lambda i, o, d, n: [o, NAMES[o], d, NAMES[d], n]
    ),
    "only the first is named, as the workplace": table(
        "Arbeitsort,Gemeinde,Anzahl", lambda i, o, d, n: [d, o, n]
    ),
    "a home beside small letters": table(
        "home_zone,d_zone,o_zone,wt", lambda i, o, d, n: ["E31", d, o, n]
    ),
    "filtered row numbers": table("Unnamed: 0,o,d,ilosc", lambda i, o, d, n: [i * i, o, d, n]),
    "a distance under an unknown name": table(
        "o,d,etäisyys,matkat",
        lambda i, o, d, n: [o, d, round(99 * np.hypot(*np.subtract(PLACES[o], PLACES[d])), 1), n],
    ),
    "a share": table("o,d,osuus,matkat", lambda i, o, d, n: [o, d, round(n / TOTAL, 4), n]),
    "a total among its parts": table(
        "o,d,bussi,kaikki,auto", lambda i, o, d, n: [o, d, n // 3, n, n - n // 3]
    ),
    "a count by the hour": table(
        "Zeitpunkt,von,nach,Fahrgäste", lambda i, o, d, n: ["2024-05-14 08:00", o, d, n]
    ),
    "name and code in a cell": table(
        "from,to,n", lambda i, o, d, n: [f"{NAMES[o]} ({o})", f"{NAMES[d]} ({d})", n]
    ),
    "footnotes": [
        HEADER,
        *TRIPS,
        [],
        ["Source: a synthetic survey"],
        ["Note", "Cells were rounded."],
    ],
    "a title that names the ends": [
        ["From home", "to work"],
        [*HEADER, "a", "b"],
        *([*t, "x", "y"] for t in TRIPS),
    ],
    "a grand total in another language": [HEADER, *TRIPS, ["Yhteensä", "", TOTAL]],
    "subtotals in another language": [
        HEADER,
        *TRIPS,
        *([zone, "Всего", sum(row)] for zone, row in zip(PLACES, GRID, strict=True)),
        ["Всего", "Всего", TOTAL],
    ],
    "R's row names": '"von","nach","n"\n' + text([i, *trip] for i, trip in enumerate(TRIPS, 1)),
    "NumPy's comment": "# origin destination trips\n" + text(TRIPS, " "),
    "labels that hold the codes": table(
        "CODGEO,LIBGEO,DCLT,L_DCLT,NBFLUX", lambda i, o, d, n: [o, f"Ville {o}", d, f"Ville {d}", n]
    ),
    "a survey's weights": table("hogar,origen,destino,fe", lambda i, o, d, n: [f"h{i}", o, d, n]),
    "a note with commas": [HEADER, *TRIPS, [], ["Made by bus, tram, train, ferry, and on foot"]],
    "matrix with a purpose in its corner": matrix("Arbeitswege"),
    "matrix with a year in its notes": [*matrix("o/d"), [], ["Copyright", 2021]],
    "matrix with names over its codes": [
        ["", "", *(f"Ward {n}" for n in range(5))],
        ["code", "name", *PLACES],
        *([row[0], f"Ward {n}", *row[1:]] for n, row in enumerate(matrix("")[1:])),
    ],
    "matrix under a title": [["Journey to work"], *matrix("Trips to work")],
    "matrix with its rows named": matrix("Place of work", TURNED),
    "matrix named to, from": matrix("to \\ from", TURNED),
    "matrix from a pivot": [matrix("Herkunft")[0], ["Ziel"], *matrix("", TURNED)[1:]],
    "matrix under a band": [["", "Origin"], *matrix("", TURNED)],
    "matrix with a label at its side": [
        ["", *matrix("")[0]],
        *(["" if i else "Destination", *row] for i, row in enumerate(matrix("", TURNED)[1:])),
    ],
    "matrix with codes and names": matrix("", label=lambda zone: f"{zone} - {NAMES[zone]}"),
    "matrix with codes down and notes": [*matrix("o/d"), [], ["(1)", "Rounded to the nearest one"]],
    "matrix with totals that do not cross": [
        [*matrix("o/d")[0], "Razem"],
        *([*row, sum(row[1:])] for row in matrix("")[1:]),
        ["Razem", *map(sum, TURNED), ""],
    ],
    "matrix with unlabelled totals": [
        matrix("o/d")[0],
        *([*row, sum(row[1:])] for row in matrix("")[1:]),
        ["", *map(sum, TURNED), TOTAL],
    ],
    "matrix with names across and codes down": [
        ["o/d", *(f"{zone}: {name}" for zone, name in NAMES.items())],
        *matrix("")[1:],
    ],
}


@pytest.mark.parametrize("kind", COUNTED)
def test_counts_between_zones(tmp_path, kind):
    assert is_right(read(tmp_path, COUNTED[kind], ZONES))


POSITIONS = {
    "numbered": table("y1,x1,y2,x2,n", lambda i, o, d, n: [*PLACES[o][::-1], *PLACES[d][::-1], n]),
    "run together": table(
        "olat,olng,dlat,dlng,qty", lambda i, o, d, n: [*PLACES[o][::-1], *PLACES[d][::-1], n]
    ),
    "unknown ends": table(
        "lon_alku,lat_alku,lon_loppu,lat_loppu,n", lambda i, o, d, n: [*PLACES[o], *PLACES[d], n]
    ),
    "Portuguese": table(
        "Longitude do destino,Latitude do destino,Longitude do origem,Latitude do origem,Total",
        lambda i, o, d, n: [*PLACES[d], *PLACES[o], n],
    ),
    "a home beside the ends": table(
        "hh_lon,hh_lat,from_lon,from_lat,to_lon,to_lat,weight",
        lambda i, o, d, n: [*PLACES["E31"], *PLACES[o], *PLACES[d], n],
    ),
    "WKT": table(
        "start,end,trips",
        lambda i, o, d, n: [*("POINT ({} {})".format(*PLACES[end]) for end in (o, d)), n],
    ),
    "in one cell": table(
        "pickup,dropoff,trips",
        lambda i, o, d, n: [*('"({1}, {0})"'.format(*PLACES[end]) for end in (o, d)), n],
    ),
}


@pytest.mark.parametrize("kind", POSITIONS)
def test_counts_between_positions(tmp_path, kind):
    assert is_right(read(tmp_path, POSITIONS[kind]))


RECORDS = {
    "row numbers from one": table("N,o,d", lambda i, o, d, n: [i + 1, o, d]),
    "each person's trips": table(
        "henkilö,matka,o,d", lambda i, o, d, n: [f"h{i // 3}", i % 3 + 1, o, d]
    ),
    "a total of money": table(
        "when,o,d,Fare,Total", lambda i, o, d, n: [f"2024-05-14 08:0{i}", o, d, n, n + 50]
    ),
    "numbers given to people": table("asiakas,o,d", lambda i, o, d, n: [1000 + 3 * i, o, d]),
    "trip numbers out of order": table("trip_no,o,d", lambda i, o, d, n: [n % 4 + 1, o, d]),
    "long codes": table("kortti,o,d", lambda i, o, d, n: [90_000_000 + n, o, d]),
    "boarding and leaving": table(
        "klo_on,pysäkki_on,klo_off,pysäkki_off", lambda i, o, d, n: [f"7:1{i}", o, f"7:4{i}", d]
    ),
}


@pytest.mark.parametrize("kind", RECORDS)
def test_one_trip_a_row(tmp_path, kind):
    assert is_right(read(tmp_path, RECORDS[kind], ZONES), [1] * len(TRIPS))


ZONE_TABLES = {
    "no header": [[zone, lat, lon - 100] for zone, (lon, lat) in PLACES.items()],
    "unknown names": [
        ["区", "緯度", "経度"],
        *([z, lat, lon - 100] for z, (lon, lat) in PLACES.items()),
    ],
    "decoys": [
        ["", "x", "zone", "long_name", "area", "Lat", "Long"],
        *(
            [i, i + 1, z, NAMES[z], 7.5 * i, y, x - 100]
            for i, (z, (x, y)) in enumerate(PLACES.items())
        ),
    ],
    "in one cell": [["id", "at"], *([z, f'"{x - 100}, {y}"'] for z, (x, y) in PLACES.items())],
}


@pytest.mark.parametrize("kind", ZONE_TABLES)
def test_a_longitude_is_told_from_a_latitude(tmp_path, kind):
    report = read(tmp_path, [HEADER, TRIPS[0]], ZONE_TABLES[kind]).report
    assert report["origin_centre"] == pytest.approx([-103.71, 40.41])


def test_two_numbers_that_could_be_either_way_round_are_asked(tmp_path):
    zones = [["k", "p", "q"], *([zone, lat, lon] for zone, (lon, lat) in PLACES.items())]
    assert asked(tmp_path, [HEADER, *TRIPS], zones).choices == ("p", "q")
    assert is_right(read(tmp_path, [HEADER, *TRIPS], zones, zone_x="q"))


def test_a_number_that_may_weigh_trip_records_is_asked(tmp_path):
    flows = table("aika,o,d,kerroin", lambda i, o, d, n: [f"2024-05-14 08:0{i}", o, d, n])
    assert asked(tmp_path, flows, ZONES).choices == ("kerroin", "none")


def test_three_columns_of_zones_with_no_hint_are_asked(tmp_path):
    flows = table("k,p,q,r,trips", lambda i, o, d, n: ["x", TRIPS[-i][0], o, d, n])
    assert {*asked(tmp_path, flows, ZONES).choices} == {"p", "q", "r"}


def test_a_second_candidate_for_the_origin_is_mentioned(tmp_path):
    (warning,) = read(tmp_path, COUNTED["a home beside small letters"], ZONES).report["warnings"]
    assert "--origin" in warning
    assert "home_zone" in warning


def test_ends_in_no_usual_order_and_with_no_hint_are_asked(tmp_path):
    flows = table("p,trips,q", lambda i, o, d, n: [d, n, o])
    assert asked(tmp_path, flows, ZONES).option == "origin"
    assert is_right(read(tmp_path, flows, ZONES, origin="q"))


def stacked(name, parts):
    rows = ([o, d, label, part(n)] for label, part in parts.items() for o, d, n in TRIPS)
    return [["o", "d", name, "trips"], *rows]


STACKED = {
    "years as dates": ({"2016-01-01": lambda n: n + 5, "2021-01-01": int}, "2021-01-01"),
    "time bands": ({"07:00": int, "16:00": lambda n: n // 2}, "07:00"),
    "codes": ({9: int, 1: lambda n: n // 2, 2: lambda n: n - n // 2}, "9"),
    "margins": ({"arvio": int, "virhe": lambda n: 14}, "arvio"),
    "a total with no label": ({"": int, "m": lambda n: n // 2, "k": lambda n: n - n // 2}, ""),
}


@pytest.mark.parametrize("kind", STACKED)
def test_stacked_rows_are_asked_about_and_can_be_chosen(tmp_path, kind):
    parts, kept = STACKED[kind]
    flows = stacked("luokka", parts)
    assert f"luokka={kept}" in asked(tmp_path, flows, ZONES).choices
    assert is_right(read(tmp_path, flows, ZONES, only=f"luokka={kept}"))


def test_a_total_is_found_by_its_sums_and_offered_first(tmp_path):
    flows = stacked("性別", {"男": lambda n: n // 2, "女": lambda n: n - n // 2, "総数": int})
    question = asked(tmp_path, flows, ZONES)
    assert '"総数" is the total' in question.text
    assert question.choices[0] == "性別=総数"
    assert is_right(read(tmp_path, flows, ZONES, only="性別=男; 性別=女"))


def test_two_stacks_are_asked_in_turn(tmp_path):
    rows = (
        [o, d, year, mode, n / 2] for year in (2019, 2023) for mode in "ab" for o, d, n in TRIPS
    )
    flows = [["o", "d", "anno", "mezzo", "trips"], *rows]
    assert "mezzo=*" in asked(tmp_path, flows, ZONES).choices
    assert "mezzo=*; anno=2023" in asked(tmp_path, flows, ZONES, only="mezzo=*").choices
    assert is_right(read(tmp_path, flows, ZONES, only="mezzo=*; anno=2023"))


def test_a_rare_total_at_the_end_of_a_long_file_is_found(tmp_path):
    zones = [["id", "lon", "lat"], *([n, 8 + n / 999, 47 + n % 7 / 99] for n in range(300))]
    rows = [[o, d, "linja", 2 + o * d % 9] for o in range(300) for d in range(300)]
    flows = [["o", "d", "tapa", "trips"], *rows, [4, 5, "kaikki", 4]]
    assert "tapa" in asked(tmp_path, flows, zones).text


def test_a_surveys_people_are_not_taken_for_stacks(tmp_path):
    random = np.random.default_rng(0)
    rows = [
        [f"p{person}", *TRIPS[random.integers(9)][:2], random.choice(["bus", "car"]), 12.5]
        for person in range(60)
    ]
    report = read(tmp_path, [["person", "o", "d", "mode", "weight"], *rows], ZONES).report
    assert (report["trips"], report["warnings"]) == (750, [])


def test_people_who_stay_at_home_are_told_by_never_leaving(tmp_path):
    rows = [*([o, d, 3, n] for o, d, n in TRIPS), *([zone, zone, 1, 500] for zone in PLACES)]
    flows = [["o", "d", "indicator code", "trips"], *rows]
    question = asked(tmp_path, flows, ZONES)
    assert is_right(read(tmp_path, flows, ZONES, only=question.choices[0]))


def test_blanks_that_are_not_the_zone_above_are_unplaced(tmp_path):
    flows = table("o,d,n", lambda i, o, d, n: ["" if TRIPS[i - 1][0] == o else o, d, n])
    assert asked(tmp_path, flows, ZONES).option == "blanks"
    assert read(tmp_path, flows, ZONES, blanks="unknown").report["unplaced_trips"] == 244


def test_a_matrix_whose_labels_are_not_understood_is_asked(tmp_path):
    flows = [matrix("Asuinalue")[0], ["Työalue"], *matrix("", TURNED)[1:]]
    assert "Työalue" in asked(tmp_path, flows, ZONES).text


def test_a_row_of_a_matrix_with_no_id_is_unplaced(tmp_path):
    flows = matrix("o/d")
    flows[3][0] = ""
    assert read(tmp_path, flows, ZONES).report["unplaced_trips"] == 153


def test_a_matrix_row_of_text_under_a_zones_id_is_an_error(tmp_path):
    flows = matrix("o/d")
    flows[2][1:] = ["withheld"] * 5
    with pytest.raises(InputError, match="not numbers: row 3"):
        read(tmp_path, flows, ZONES)


def test_residents_are_told_from_densities_by_being_whole(tmp_path):
    rows = ([zone, 9.5 * n + 0.1, 300 + n * n, 70 * n] for n, zone in enumerate(PLACES))
    flows = [["zone", "pop_ha", "pop19", "jobs19"], *rows]
    assert read(tmp_path, flows, ZONES).report["trips"] == pytest.approx(1530)


@pytest.mark.parametrize(
    "name", ["pop_density", "POPDEN", "pop_per_km2", "Residents/km²", "pop_sqmi", "PopPerAcre"]
)
def test_a_density_is_no_count_of_residents(tmp_path, name):
    rows = ([zone, 900 + n * n, 70 * n, 300.5 + n * n] for n, zone in enumerate(PLACES))
    flows = [["zone", name, "jobs", "population"], *rows]
    assert read(tmp_path, flows, ZONES).report["trips"] == pytest.approx(1532.5)

    flows = [row[:3] for row in flows]
    assert "is named as a density" in asked(tmp_path, flows, ZONES).text
    warnings = read(tmp_path, flows, ZONES, residents=name).report["warnings"]
    assert any("named as a density, but read as a count" in text for text in warnings)


def test_residents_and_jobs_under_unknown_names_are_asked(tmp_path):
    flows = [
        ["alue", "asukkaat", "työpaikat"],
        *([z, 90 + n * n, 70 * n] for n, z in enumerate(PLACES)),
    ]
    question = asked(tmp_path, flows, ZONES)
    assert (question.option, question.choices) == ("residents", ("asukkaat", "työpaikat"))


def test_a_first_row_with_a_missing_id_is_not_lost_as_a_header(tmp_path):
    assert read(tmp_path, [["#REF!", "B22", 40], *TRIPS], ZONES).report["unplaced_trips"] == 40


def test_years_are_found_where_no_origin_is_sampled_twice(tmp_path):
    size = 30_000
    zones = [
        ["id", "lon", "lat"],
        *([n, 8 + n % 200 / 999, 47 + n // 200 / 999] for n in range(size)),
    ]
    rows = ([n, n * 7 % size, year, 3 + n % 11] for year in (2011, 2021) for n in range(size))
    assert "jaar" in asked(tmp_path, [["o", "d", "jaar", "trips"], *rows], zones).text


def test_the_report_lists_the_columns_that_were_not_used(tmp_path):
    flows = table("rad,o,d,trips,kilde", lambda i, o, d, n: [i, o, d, n, "x"])
    unused = read(tmp_path, flows, ZONES).report["read_as"]["unused"]
    assert unused == "rad (a running number), kilde"
