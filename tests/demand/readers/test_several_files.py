"""Several files as one dataset, as LODES comes."""

import json

import pytest

from demand import limits
from demand.errors import InputError
from demand.readers.options import parse_options
from demand.readers.reading import File, read_demand
from planner.cli import main
from tests.support.files import COORDINATES, LONG, TOTAL, geojson, is_the_town, put

LODES = ["w_geocode", "h_geocode", "S000"]
BLOCKS = [f"11001000100100{n}" for n in range(4)]
ACROSS_THE_LINE = "240317001001000"
MAIN = [LODES, *([work, BLOCKS[0], 10] for work in BLOCKS)]
AUX = [LODES, [BLOCKS[1], ACROSS_THE_LINE, 25]]


def crosswalk(blocks, key="tabblk2020"):
    rows = ([block, 38.9 + n / 100, -77.05] for n, block in enumerate(blocks))
    return [[key, "blklatdd", "blklondd"], *rows]


def read_all(folder, flows, zones=(), **options):
    files = (
        [File.at(put(folder, f"{role}{n}.csv", content)) for n, content in enumerate(contents)]
        for role, contents in (("flows", flows), ("zones", zones))
    )
    return read_demand(*files, parse_options(options))


def test_a_table_and_a_matrix_make_one_dataset(tmp_path):
    rest = "$ON\n3 1 7.25\n1 3 62\n"
    assert is_the_town(read_all(tmp_path, [LONG[:3], rest], [geojson()]))


def test_tables_of_positions_make_one_dataset(tmp_path):
    assert is_the_town(read_all(tmp_path, [COORDINATES[:2], [COORDINATES[0], *COORDINATES[2:]]]))


def test_the_command_takes_several(tmp_path, capsys):
    flows = [put(tmp_path, "am.csv", LONG), put(tmp_path, "pm.csv", LONG[:2])]
    main(["inspect", *map(str, flows), "--zones", str(put(tmp_path, "z", geojson())), "--json"])
    report = json.loads(capsys.readouterr().out)
    assert report["trips"] == TOTAL + 1200.5
    assert "1 pair in common" in report["warnings"][0]


def test_the_days_of_several_files_are_averaged_and_not_added(tmp_path):
    def records(*days):
        return [["time", "o", "d"], *([f"2024-03-{day} 07:30", "01", "02"] for day in days)]

    flows = [records(11, 11, 11, 11), records(12, 13)]
    assert read_all(tmp_path, flows, [geojson()], hours="7-8").report["trips"] == pytest.approx(2)


def test_the_same_file_twice_is_refused(tmp_path):
    with pytest.raises(InputError, match="same file"):
        read_all(tmp_path, [LONG, LONG], [geojson()])


def test_ids_and_positions_do_not_mix(tmp_path):
    with pytest.raises(InputError, match="do not place their trips alike"):
        read_all(tmp_path, [LONG, COORDINATES], [geojson()])


def test_lodes_main_says_whom_it_lacks(tmp_path):
    report = read_all(tmp_path, [MAIN], [crosswalk(BLOCKS)]).report
    assert "aux" in report["warnings"][0]
    assert "other states" in report["caveats"][0]


def test_lodes_aux_needs_the_other_states_crosswalk(tmp_path):
    report = read_all(tmp_path, [MAIN, AUX], [crosswalk(BLOCKS)]).report
    assert (report["trips"], report["unplaced_trips"]) == (40, 25)
    assert "state 24" in report["warnings"][0]


def test_lodes_main_and_aux_with_both_crosswalks(tmp_path):
    reading = read_all(tmp_path, [MAIN, AUX], [crosswalk([ACROSS_THE_LINE]), crosswalk(BLOCKS)])
    assert (reading.report["trips"], reading.report["warnings"]) == (65, [])
    assert reading.flows.zone_ids == (ACROSS_THE_LINE, *BLOCKS)


def test_a_crosswalk_of_the_wrong_vintage_is_named(tmp_path):
    renumbered = [f"{block[:11]}2{block[12:]}" for block in BLOCKS]
    partly = crosswalk(BLOCKS[:2] + renumbered, "tabblk2010")
    assert "blocks of 2010" in read_all(tmp_path, [MAIN], [partly]).report["warnings"][0]
    with pytest.raises(InputError, match="wrong vintage"):
        read_all(tmp_path, [MAIN], [crosswalk(renumbered, "tabblk2010")])


def test_the_limit_on_rows_is_for_all_the_files_together(tmp_path, monkeypatch):
    monkeypatch.setattr(limits, "MAX_ROWS", 5)
    with pytest.raises(InputError, match="5 rows in all"):
        read_all(tmp_path, [LONG, LONG[:3]], [geojson()])
