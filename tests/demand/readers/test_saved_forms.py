"""The same data, saved in each of the ways that people save it, reads the same."""

import gzip
import io
import zipfile

import duckdb
import pytest
import xlsxwriter

from tests.support.files import (
    COORDINATES,
    LONG,
    MATRIX,
    POINTS,
    geojson,
    is_the_town,
    put,
    read,
    text,
)


def numbers(write):
    return lambda cell: cell if isinstance(cell, str) else write(cell)


def ids(write):
    return lambda cell: write(cell) if str(cell) in ("01", "02", "03") else str(cell)


def zipped(content, name="exports/table.csv"):
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w") as archive:
        archive.writestr(name, content)
        archive.writestr("__MACOSX/exports/._table.csv", b"\0\5\26\7")
        archive.writestr("README.txt", "Counts from the survey.")
    return buffer.getvalue()


def workbook(**sheets):
    buffer = io.BytesIO()
    with xlsxwriter.Workbook(buffer) as book:
        for name, rows in sheets.items():
            sheet = book.add_worksheet(name)
            for number, row in enumerate(rows):
                sheet.write_row(number + 1, 1, row)
    return buffer.getvalue()


def european(number):
    return f"{number:,}".translate({44: ".", 46: ","})


FORMS = {
    "clean": text,
    "utf-8 mark": lambda rows: text(rows).encode("utf-8-sig"),
    "utf-16 with tabs": lambda rows: text(rows, "\t").encode("utf-16"),
    "utf-16 with no mark": lambda rows: text(rows).encode("utf-16-be"),
    "windows code page": lambda rows: ("Zürich – Pendler\n" + text(rows)).encode("cp1252"),
    "windows line ends": lambda rows: text(rows).replace("\n", "\r\n"),
    "old mac line ends": lambda rows: text(rows).replace("\n", "\r"),
    "no last line end": lambda rows: text(rows).rstrip(),
    "decimal commas": lambda rows: text(rows, ";", numbers(european)),
    "thousands": lambda rows: text(rows, ",", numbers('"{:,}"'.format)),
    "spaced thousands": lambda rows: text(
        rows, ";", numbers(lambda n: european(n).replace(".", "\u202f"))
    ),
    "separator line": lambda rows: "sep=|\n" + text(rows, "|"),
    "aligned by spaces": lambda rows: text(rows, "   "),
    "stray spaces and tabs": lambda rows: text(rows, ",", " {}\t".format),
    "all quoted": lambda rows: text(rows, ", ", '"{}"'.format),
    "upper case": lambda rows: text(rows).upper(),
    "title": lambda rows: "Survey of 2024, all modes\n\n" + text(rows),
    "blank rows": lambda rows: "\n" + text(rows).replace("\n", "\n\n") + ",,\n",
    "blank columns": lambda rows: text([["", row[0], "", *row[1:], ""] for row in rows]),
    "zeros lost": lambda rows: text(rows, ",", ids(lambda zone: zone[1])),
    "ids as 1.0": lambda rows: text(rows, ",", ids(lambda zone: f"{zone[1]}.0")),
    "gzip": lambda rows: gzip.compress(text(rows).encode()),
    "zip": lambda rows: zipped(text(rows)),
    "workbook": lambda rows: workbook(Data=rows, Empty=[]),
}


@pytest.fixture(params=FORMS)
def save(request):
    return FORMS[request.param]


def test_a_long_table(tmp_path, save):
    assert is_the_town(read(tmp_path, save(LONG), geojson()))


def test_a_matrix(tmp_path, save):
    assert is_the_town(read(tmp_path, save(MATRIX), geojson()))


@pytest.mark.slow
def test_a_coordinate_table(tmp_path, save):
    assert is_the_town(read(tmp_path, save(COORDINATES)))


@pytest.mark.slow
def test_a_table_of_zone_points(tmp_path, save):
    assert is_the_town(read(tmp_path, LONG, save(POINTS)))


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-32"])
def test_geojson_in_any_unicode(tmp_path, encoding):
    assert is_the_town(read(tmp_path, LONG, geojson().encode(encoding)))


def test_parquet(tmp_path):
    table = duckdb.read_csv(str(put(tmp_path, "long.csv", LONG)))
    table.write_parquet(str(tmp_path / "long.parquet"))
    assert is_the_town(read(tmp_path, (tmp_path / "long.parquet").read_bytes(), geojson()))


@pytest.mark.parametrize(
    "header",
    [
        ("o", "d", "n"),
        ("From Zone", "To Zone", "Total Trips"),
        ("home_id", "work_id", "commuters"),
        ("PULocationID", "DOLocationID", "trip_count"),
        ("OTAZ", "DTAZ", "volume"),
        ("Origem", "Destino", "Viagens"),
    ],
)
def test_usual_column_names(tmp_path, header):
    reading = read(tmp_path, [list(header), *LONG[1:]], geojson())
    assert is_the_town(reading)
    assert reading.report["warnings"] == []


def test_columns_are_found_by_name_and_not_by_order(tmp_path):
    assert is_the_town(read(tmp_path, [row[::-1] for row in LONG], geojson()))


def test_loose_quotation_marks_in_a_column_that_is_not_used(tmp_path):
    note = '"by the "Old Forge", north side"'
    flows = [[*LONG[0], "note"], *([*row, note] for row in LONG[1:])]
    assert is_the_town(read(tmp_path, flows, geojson()))


@pytest.mark.slow
def test_a_blank_count_in_a_long_table_is_found_on_its_own_row(tmp_path):
    # DuckDB works on 122,880 rows at a time.
    flows = [LONG[0], *[["01", "02", 1]] * 300_000]
    flows[200_000] = ["01", "02", "-"]
    report = read(tmp_path, flows, geojson()).report
    assert report["trips"] == 299_999
    assert any("The first is row 200001" in warning for warning in report["warnings"])
