"""Two tiers of tests: the quick, which always run, and the slow, which run with --slow."""

import math
from pathlib import Path

import pytest
from hypothesis import settings

TESTS = Path(__file__).resolve().parents[1]
SLOW_FOLDERS = (TESTS / "browser", TESTS / "faults")
SUITE_STARTERS = {"Suite", "prepared", "external_stack"}

LEFT_OUT = (
    "Quick tests only. Add --slow for the stack, browser, fault, fuzz, real-data "
    "and long-search tests."
)

QUICK_SHARE_OF_EXAMPLES = 0.25
_share_of_examples = 1.0


def examples(count):
    """For a property test: it gets this many with --slow, and a share of that without."""
    return settings(max_examples=math.ceil(_share_of_examples * count))


def slow_cases(*values):
    """Parameters of a test that has a quick case too."""
    return [pytest.param(value, marks=pytest.mark.slow) for value in values]


def pytest_addoption(parser):
    parser.addoption("--slow", action="store_true", help="run the slow tests too")


def pytest_configure(config):
    global _share_of_examples
    _share_of_examples = 1.0 if config.getoption("slow") else QUICK_SHARE_OF_EXAMPLES


def starts_a_suite(item):
    """Whether the test, or any fixture that it needs, names one of the ways to start one."""
    fixtures = item._fixtureinfo.name2fixturedefs.values()
    functions = [item.function, *(definitions[-1].func for definitions in fixtures)]
    return any(SUITE_STARTERS.intersection(own.__code__.co_names) for own in functions)


def is_slow_by_nature(item):
    if any(folder in item.path.parents for folder in SLOW_FOLDERS):
        return True
    return "sample_data" in item.fixturenames or starts_a_suite(item)


# Before pytest's own selection, so that `-m slow` sees the marks that are added here.
@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(config, items):
    for item in filter(is_slow_by_nature, items):
        item.add_marker("slow")
    if config.getoption("slow"):
        return
    slow = [item for item in items if item.get_closest_marker("slow")]
    config.hook.pytest_deselected(items=slow)
    items[:] = [item for item in items if not item.get_closest_marker("slow")]


def pytest_terminal_summary(terminalreporter, config):
    if not config.getoption("slow"):
        terminalreporter.write_line(LEFT_OUT, yellow=True)
