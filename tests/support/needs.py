import os

import pytest


def need(program, name):
    """Skips visibly on a developer's machine; in CI a missing program is a failure."""
    if not program:
        (pytest.fail if os.environ.get("CI") else pytest.skip)(f"{name} is missing")
    return program
