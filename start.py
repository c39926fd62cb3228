#!/usr/bin/env python3
"""Install Gridwright into .venv beside this file, then start it or test it.

python3 start.py [options of gridwright serve]
python3 start.py test [options of pytest]
python3 start.py install
"""

from __future__ import annotations

import hashlib
import os
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parent
VENV = ROOT / ".venv"
PYTHON = VENV / ("Scripts/python.exe" if os.name == "nt" else "bin/python")


def run(*command: object) -> bool:
    return subprocess.run([str(word) for word in command], check=False).returncode == 0


def install(requirements: str) -> None:
    """Only when the pinned versions, or the checkout's place, differ from last time."""
    pinned = b"".join((ROOT / name).read_bytes() for name in (requirements, "pyproject.toml"))
    stamp = VENV / f"installed-{hashlib.sha256(pinned + bytes(ROOT)).hexdigest()[:16]}"
    if stamp.exists() and PYTHON.exists():
        return
    print("Installing into .venv. This takes a minute or two, once.", file=sys.stderr)
    pip = [PYTHON, "-m", "pip"]
    if not (VENV / PYTHON.parent.name / "pip").exists() and not run(
        sys.executable, "-m", "venv", VENV
    ):
        # Debian leaves pip out of venv, but a system pip can fill the environment from outside.
        run(sys.executable, "-m", "venv", "--without-pip", VENV)
        pip = [sys.executable, "-m", "pip", "--python", PYTHON]
    pip += ["install", "--quiet", "--disable-pip-version-check"]
    if not (run(*pip, "-r", ROOT / requirements) and run(*pip, "--no-deps", "-e", ROOT)):
        sys.exit("Installing failed; the reason is above. On Debian, install python3-venv first.")
    stamp.touch()


def main(words: list[str]) -> None:
    if sys.version_info < (3, 11):  # noqa: UP036 - this file must run on an older one to say so
        sys.exit("Gridwright needs Python 3.11 or newer.")
    command = words.pop(0) if words[:1] in (["test"], ["install"], ["serve"]) else "serve"
    install("requirements.txt" if command == "serve" else "requirements-dev.txt")
    if command == "test":
        os.chdir(ROOT)
        os.execv(PYTHON, [str(PYTHON), "-m", "pytest", *words])
    if command == "serve":
        os.execv(PYTHON, [str(PYTHON), "-P", "-m", "planner", "serve", *words])


if __name__ == "__main__":
    main(sys.argv[1:])
