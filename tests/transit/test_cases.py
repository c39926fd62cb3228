"""A synthetic feed or file of counts of each kind that is easy to misread, by the command line."""

import json
import re
from pathlib import Path

import pytest

from planner.cli import DONE, main

CASES = Path(__file__).parent / "cases"


def value_at(answer, path):
    for step in path.split("."):
        answer = answer[int(step) if isinstance(answer, list) else step]
    return answer


@pytest.mark.parametrize("name", sorted(path.name for path in CASES.iterdir() if path.is_dir()))
def test_it_is_read_rightly_or_says_what_is_wrong(name, monkeypatch, capsys):
    case = json.loads((CASES / name / "expect.json").read_text())
    monkeypatch.chdir(CASES / name)
    status = main(case["args"])
    printed = capsys.readouterr()
    assert status == DONE, printed.err

    answer = json.loads(printed.out)
    for path, expected in case.get("expect", {}).items():
        is_text = isinstance(expected, str)
        assert value_at(answer, path) == (expected if is_text else pytest.approx(expected, 1e-3))
    if "expect_text" in case:
        assert re.search(case["expect_text"], " ".join(answer["warnings"]))
