"""A new test falls into its tier without being told."""

import subprocess
import sys

import pytest

from tests.support.suite import environment
from tests.support.tiers import LEFT_OUT

SAMPLES = """
import pytest
from tests.support.tiers import examples

print(f"{examples(100).max_examples} examples")

@pytest.fixture
def running(): prepared()

@pytest.fixture
def admin(running): ...

def test_plain(): ...
def test_real_files(sample_data): ...
def test_own_suite(): Suite()
def test_suite_of_a_fixture(admin): ...

@pytest.mark.slow
def test_marked(): ...
"""
SLOW = {"test_real_files", "test_own_suite", "test_suite_of_a_fixture", "test_marked"}


@pytest.mark.parametrize(
    ("flags", "expected"),
    [([], {"test_plain"}), (["--slow"], {"test_plain", *SLOW}), (["--slow", "-m", "slow"], SLOW)],
)
def test_the_flag_adds_the_slow_tests_and_its_absence_is_said(tmp_path, flags, expected):
    (tmp_path / "test_samples.py").write_text(SAMPLES)
    listing = subprocess.run(
        [sys.executable, "-m", "pytest", "-p", "tests.support.tiers", "--co", "-qs", *flags],
        cwd=tmp_path,
        env=environment(PYTEST_DISABLE_PLUGIN_AUTOLOAD="1"),
        capture_output=True,
        text=True,
    ).stdout
    lines = listing.splitlines()
    listed = {line.split("::")[1] for line in lines if line.startswith("test_samples.py::")}
    assert listed == expected
    assert (LEFT_OUT in listing) == (not flags)
    assert ("100 examples" if flags else "25 examples") in lines
