import json
import os

import pytest


def need(program, name):
    """Skips visibly on a developer's machine; in CI a missing program is a failure."""
    if not program:
        (pytest.fail if os.environ.get("CI") else pytest.skip)(f"{name} is missing")
    return program


def known_figures(path):
    """Unlike the real files that they describe, these have no public source."""
    return json.loads(need(path.exists() and path, path.name).read_text())
