"""The examples in the developer's page are real."""

import inspect
import re

from optimizer.assess.limits.people import ResidentsNearStop
from tests.support.suite import ROOT

BLOCKS = re.findall(r"```python\n(.*?)```", (ROOT / "docs" / "development.md").read_text(), re.S)


def test_the_example_of_a_limit_is_the_limit_itself():
    assert inspect.getsource(ResidentsNearStop) in BLOCKS


def test_the_example_of_the_interface_runs(monkeypatch, capsys):
    monkeypatch.chdir(ROOT)
    exec(BLOCKS[-1], {})
    assert float(capsys.readouterr().out.split()[0]) > 0
