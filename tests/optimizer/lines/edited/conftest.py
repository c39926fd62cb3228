import pytest

from tests.optimizer.lines.edited.town import Desk, write_town


@pytest.fixture(scope="package")
def town(tmp_path_factory):
    return write_town(tmp_path_factory.mktemp("town"))


@pytest.fixture
def desk(town):
    return Desk(town.problem())
