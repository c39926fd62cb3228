import csv
import json

import pytest

from tests.support.suite import gridwright

# From a separate implementation of the paper's appendix, in the order of Table I.
AS_PRINTED = [
    *([2.65, 2.80, 3.73], [2.18, 2.33, 3.28], [1.26, 1.37, 2.18], [0.96, 1.05, 1.49]),
    *([2.58, 2.74, 3.70], [2.11, 2.26, 3.23], [1.18, 1.29, 2.10], [0.89, 0.98, 1.20]),
]


@pytest.mark.slow
def test_the_study_gives_the_reference_table_and_writes_its_files(tmp_path):
    solvers = "gp,coordinate-descent,coordinate-descent-paper"
    study = json.loads(
        gridwright("study", "--solvers", solvers, "--json", "--out", tmp_path).stdout
    )
    assert len(study["rows"]) == 72 * 2 * 3
    assert all(row["status"] == "optimal" for row in study["rows"] if row["solver"] == "gp")
    savings = [line["saving_percent"] for line in study["table"]]
    assert max(map(max, savings[:8])) < 0.03
    for found, expected in zip(savings[8:], AS_PRINTED, strict=True):
        assert found == pytest.approx(expected, abs=0.02)

    with (tmp_path / "study.csv").open() as stream:
        assert len(list(csv.DictReader(stream))) == len(study["rows"])
    for name in ("cost-per-passenger.png", "demand-maps.png"):
        assert (tmp_path / name).read_bytes().startswith(b"\x89PNG")
