"""One synthetic file of each kind that is easy to misread, through the command line."""

import json
from pathlib import Path

import pytest

from planner.cli import BAD_INPUT, DONE, main

CASES = Path(__file__).parent / "cases"
# What settles each file that stops with a question.
ANSWERS = {
    "home-workers-as-trips": ["--only", "Workplace type label=Travels to a workplace"],
    "margin-of-error-rows-summed": ["--only", "Output=Estimate"],
    "matrix-side-label-ignored": ["--rows", "destinations"],
    "origin-written-once-per-group": ["--blanks", "as-above"],
    "stacked-years-summed": ["--only", "VIEW=R; REF_YEAR=2021"],
    "total-rows-after-row-200": ["--only", "mode=all"],
    "total-rows-long-label": ["--only", "Way of getting to work=Total - Way of getting to work"],
    "total-rows-other-word": ["--only", "Geschlecht=Insgesamt"],
}
FAULTY = ("excel-error-cells", "parquet-time-zone")


@pytest.mark.parametrize("name", sorted(path.name for path in CASES.iterdir() if path.is_dir()))
def test_it_is_read_rightly_or_asks_the_right_question(name, monkeypatch, capsys):
    expected = json.loads((CASES / name / "expect.json").read_text())
    monkeypatch.chdir(CASES / name)
    if name in ANSWERS or name in FAULTY:
        assert main(expected["args"]) == BAD_INPUT
        assert expected["or_asks_about"] in capsys.readouterr().err
    if name not in FAULTY:
        status = main(expected["args"] + ANSWERS.get(name, []))
        printed = capsys.readouterr()
        assert status == DONE, printed.err
        report = json.loads(printed.out)
        for key in ("trips", "unplaced_trips", "origin_centre"):
            if expected[key] is not None:
                assert report[key] == pytest.approx(expected[key], abs=1e-5)
