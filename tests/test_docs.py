"""The manual's links lead somewhere, and its examples are real."""

import inspect
import re
import tomllib

import pytest

from optimizer.assess.limits.people import ResidentsNearStop
from optimizer.scenario import parse_scenario
from tests.support.suite import ROOT

BLOCKS = re.findall(r"```python\n(.*?)```", (ROOT / "docs" / "development.md").read_text(), re.S)
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]
PACKAGES = ("benchmarks", "demand", "frontend", "optimizer", "planner", "reports", "transit")


def test_the_example_of_a_limit_is_the_limit_itself():
    assert inspect.getsource(ResidentsNearStop) in BLOCKS


def test_the_example_of_the_interface_runs(monkeypatch, capsys):
    monkeypatch.chdir(ROOT)
    exec(BLOCKS[-1], {})
    assert float(capsys.readouterr().out.split()[0]) > 0


def links_of(page):
    """Each as the path that it leads to, and the heading there."""
    for target in re.findall(r"\]\(([^):]+)\)", page.read_text()):
        path, _, heading = target.partition("#")
        yield (page.parent / path).resolve() if path else page, heading


def headings_of(page):
    titles = re.findall(r"^#+ (.*)", page.read_text(), re.M)
    return {re.sub(r"[^\w -]", "", title).lower().replace(" ", "-") for title in titles}


@pytest.mark.parametrize("page", PAGES, ids=lambda page: str(page.relative_to(ROOT)))
def test_every_link_leads_somewhere(page):
    for path, heading in links_of(page):
        assert path.exists()
        assert not heading or heading in headings_of(path)


def test_the_readme_links_to_every_page():
    assert set(PAGES[1:]) <= {path for path, _ in links_of(PAGES[0])}


def test_the_code_names_only_pages_that_exist():
    sources = [ROOT / "start.py", *(ROOT / "docker").iterdir()]
    sources += [path for package in PACKAGES for path in (ROOT / package).rglob("*.py")]
    named = {name for path in sources for name in re.findall(r"docs/[\w/-]+\.md", path.read_text())}
    assert [name for name in named if not (ROOT / name).exists()] == []


def test_the_example_of_edited_lines_is_a_scenario():
    page = (ROOT / "docs" / "reference" / "command-line.md").read_text()
    lines = tomllib.loads(re.findall(r"```toml\n(.*?)```", page, re.S)[-1])
    assert len(parse_scenario({"demand": {"pattern": "commute"}, **lines}).edited.lines) == 2
