import pytest

from demand.example import write_example
from demand.readers.reading import File, read_demand
from tests.support.suite import ROOT


def test_the_files_in_examples_are_the_city_that_a_new_installation_gets(tmp_path):
    made = write_example(tmp_path)
    kept = [ROOT / "examples" / path.name for path in made]
    new, old = (read_demand(*map(File.at, paths)).report for paths in (made, kept))
    # Another numpy may draw the trips a little differently.
    assert new["trips"] == pytest.approx(old["trips"], rel=0.01)
    assert new["destination_centre"] == pytest.approx(old["destination_centre"], abs=1e-3)
    assert old["warnings"] == []
