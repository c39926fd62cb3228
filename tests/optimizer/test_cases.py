import json

import pytest

from tests.optimizer.towns import CASES, case
from tests.support.tiers import slow_cases

EXPECTED = json.loads((CASES / "expected.json").read_text())


@pytest.mark.parametrize("solver", ["gp", *slow_cases("gp-clarabel")])
@pytest.mark.parametrize("name", EXPECTED)
def test_the_reference_answer(name, solver):
    expected, result = dict(EXPECTED[name]), case(name, network={"solver": solver})
    assert (result["status"], result["solver"]) == (expected.pop("status"), solver)
    if expected:
        assert result["total_cost_hr"] == pytest.approx(expected.pop("total_cost_hr"), rel=1e-5)
        found = result["demand"] | result["agency"] | result["passengers"]
        assert {key: found[key] for key in expected} == pytest.approx(expected, rel=2e-3)
        assert result["built"]["within_limits"]


def test_empty_rows_get_no_lines():
    rows = case("town-standards")["design"]["east_west"]
    pairs = zip(rows["density_per_km"], rows["headway_min"], strict=True)
    assert [pair for pair in pairs if not pair[0]] == [(0, None)] * 2
