import gzip

import pytest

from demand.readers.people.reading import read_people
from demand.readers.people.settings import PeopleSettings
from demand.readers.reading import File
from tests.support.files import text


@pytest.fixture
def read(tmp_path):
    """Takes each file by its name, as rows or as its content."""

    def file(name, content):
        content = text(content) if isinstance(content, list) else content
        data = content.encode() if isinstance(content, str) else content
        (tmp_path / name).write_bytes(gzip.compress(data) if name.endswith(".gz") else data)
        return File.at(tmp_path / name)

    def reading(files, demand_zones=(), **settings):
        given = [file(name, content) for name, content in files.items()]
        held = [[file(f"demand{n}.geojson", own)] for n, own in enumerate(demand_zones)]
        return read_people(given, PeopleSettings(**settings), lambda: held)

    return reading
