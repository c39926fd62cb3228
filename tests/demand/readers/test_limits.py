"""Input past a limit is refused within a memory cap, and an upload reaches nothing but itself."""

import gzip
import io
import sqlite3
import zipfile
from contextlib import closing

import h5py
import pytest
import xlsxwriter

from demand import limits
from demand.errors import InputError
from tests.demand.readers.test_zones import write_map, zipped_shapefile
from tests.support.damage import within_memory_cap
from tests.support.files import LONG, geojson, is_the_town, put, read


def too_large(path):
    with path.open("wb") as stream:
        stream.truncate(limits.MAX_FILE_BYTES + 1)


def gzip_bomb(path):
    path.write_bytes(gzip.compress(b"1,2,3\n" * 2_000_000) * 1000)


def too_many_rows(path):
    path.write_bytes(b"o,d\n" + b"1,2\n" * (limits.MAX_ROWS + 1))


def one_endless_line(path):
    path.write_bytes(b"1," * 5_000_000)


def far_cell(path):
    with xlsxwriter.Workbook(path) as book:
        sheet = book.add_worksheet()
        sheet.write("A1", 1)
        sheet.write("XFD1048576", 1)


def vast_matrix(path):
    with h5py.File(path, "w") as file:
        file.create_dataset("data/trips", (200_000, 200_000), "f8", chunks=True)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("make", "limit"),
    [
        (too_large, "1,024 MB"),
        (gzip_bomb, "once unpacked"),
        (too_many_rows, "20,000,000 rows"),
        (one_endless_line, "in one line"),
        (far_cell, "20,000,000 cells"),
        (vast_matrix, "5,000 zones"),
    ],
)
def test_past_a_limit(tmp_path, make, limit):
    make(tmp_path / "upload")
    done = within_memory_cap("inspect", tmp_path / "upload")
    assert done.returncode == 2
    assert "over the limit" in done.stderr
    assert limit in done.stderr


def test_too_many_zones(tmp_path, monkeypatch):
    monkeypatch.setattr(limits, "MAX_ZONES", 2)
    with pytest.raises(InputError, match="limit of 2 zones"):
        read(tmp_path, LONG, geojson())


def test_paths_in_an_archive_are_never_written_to(tmp_path):
    zones = zipped_shapefile(tmp_path, prefix=f"../../../../../..{tmp_path}/escaped-")
    assert is_the_town(read(tmp_path, LONG, zones))
    assert not list(tmp_path.glob("escaped*"))


@pytest.mark.parametrize("member", [None, "zones.shp", "zones.geojson", "zones.gpkg"])
def test_a_virtual_format_is_not_followed(tmp_path, member):
    other = put(tmp_path, "other.geojson", geojson())
    content = (
        f'<OGRVRTDataSource><OGRVRTLayer name="other"><SrcDataSource>{other}</SrcDataSource>'
        "</OGRVRTLayer></OGRVRTDataSource>"
    )
    if member:
        with zipfile.ZipFile(buffer := io.BytesIO(), "w") as archive:
            archive.writestr(member, content)
        content = buffer.getvalue()
    with pytest.raises(InputError, match="XML"):
        read(tmp_path, LONG, content)


def test_a_geopackage_layer_must_be_a_stored_table(tmp_path):
    write_map(tmp_path / "taz.gpkg", "taz")
    with closing(sqlite3.connect(tmp_path / "taz.gpkg")) as database:
        database.executescript("DROP TABLE taz; CREATE VIEW taz AS SELECT 1")
    with pytest.raises(InputError, match="no stored table"):
        read(tmp_path, LONG, (tmp_path / "taz.gpkg").read_bytes())


@pytest.mark.parametrize("way", ["link", "external storage"])
def test_omx_does_not_reach_into_other_files(tmp_path, way):
    other = put(tmp_path, "other", bytes(72))
    with h5py.File(tmp_path / "made.omx", "w") as file:
        file["lookup/taz"] = [1, 2, 3]
        if way == "link":
            file["data/trips"] = h5py.ExternalLink(str(other), "/data")
        else:
            file.create_dataset("data/trips", (3, 3), "f8", external=[(str(other), 0, 72)])
    with pytest.raises(InputError, match="other files"):
        read(tmp_path, (tmp_path / "made.omx").read_bytes(), geojson())


def test_a_coordinate_system_is_only_ever_a_code(tmp_path):
    with pytest.raises(InputError, match="must be the code"):
        read(tmp_path, LONG, geojson(), crs=f"+proj=longlat +nadgrids={tmp_path}/grid")
