#!/usr/bin/env python3
"""Install Gridwright into .venv beside this file, then start it or test it.

python3 start.py [options of gridwright serve]
python3 start.py test [--slow] [options of pytest]
python3 start.py install
"""

from __future__ import annotations

import hashlib
import os
import shutil
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parent
VENV = ROOT / ".venv"
WINDOWS = sys.platform == "win32"
PYTHON = VENV / ("Scripts/python.exe" if WINDOWS else "bin/python")
# Newest first. On a later Python some of the pinned packages have no wheels.
VERSIONS = ("3.14", "3.13", "3.12", "3.11")
# Each test process has a database of its own, and in the slow tests a browser and a suite too.
IN_PARALLEL = ("--numprocesses", "auto", "--maxprocesses", "4")

WRONG_PYTHON = f"""\
Gridwright needs Python {VERSIONS[-1]} to {VERSIONS[0]}, and found none. Nothing was installed.
Install Python {VERSIONS[0]} beside the one that you have, and run this file with it.
Or use Docker, as docs/run-it-for-an-agency.md describes."""

NOT_ON_WINDOWS = r"""The suite's database, workers and tests do not run on Windows itself.
Nothing was installed. To run the suite on this computer, either:

  - run `wsl --install`, open the Linux that it adds, and run `python3 start.py` there; or
  - use Docker Desktop, as docs/run-it-for-an-agency.md describes.

The commands that need no database (solve, inspect, inspect-feed and study) need neither:

  py start.py install
  .venv\Scripts\gridwright solve examples\scenario.toml --out plan"""


def run(*command: object) -> bool:
    return subprocess.run([str(word) for word in command], check=False).returncode == 0


def is_supported(python: object) -> bool:
    ask = "import sys; print('%d.%d' % sys.version_info[:2])"
    try:
        answer = subprocess.run([str(python), "-c", ask], capture_output=True, text=True)
    except OSError:
        return False
    return answer.stdout.strip() in VERSIONS


def find_python() -> str:
    """This one if it will do, or else another that is installed."""
    others = (shutil.which(f"python{version}") for version in VERSIONS)
    for python in (sys.executable, *others):
        if python and is_supported(python):
            return python
    sys.exit(WRONG_PYTHON)


def make_venv() -> list[object]:
    """Returns the command for a pip that installs into it."""
    own_pip: list[object] = [PYTHON, "-m", "pip"]
    usable = is_supported(PYTHON)
    if usable and shutil.which("pip", path=str(PYTHON.parent)):
        return own_pip
    python = find_python()
    # What another version of Python left there is of no use.
    venv = [python, "-m", "venv", *([] if usable else ["--clear"]), VENV]
    if run(*venv):
        return own_pip
    # Debian leaves pip out of venv, but a system pip can fill the environment from outside.
    if run(*venv, "--without-pip") and run(python, "-m", "pip", "--version"):
        return [python, "-m", "pip", "--python", PYTHON]
    sys.exit(f"{VENV} could not be made; the reason is above. On Debian, install python3-venv.")


def install(requirements: str) -> None:
    """Only when the pinned versions, or the checkout's place, differ from last time."""
    pinned = b"".join((ROOT / name).read_bytes() for name in (requirements, "pyproject.toml"))
    stamp = VENV / f"installed-{hashlib.sha256(pinned + bytes(ROOT)).hexdigest()[:16]}"
    if stamp.exists() and is_supported(PYTHON):
        return
    pip = [*make_venv(), "install", "--quiet", "--disable-pip-version-check"]
    print("Installing into .venv. This takes a minute or two, once.", file=sys.stderr)
    if not (run(*pip, "-r", ROOT / requirements) and run(*pip, "--no-deps", "-e", ROOT)):
        sys.exit("Installing the packages failed; the reason is above. Run this again to retry.")
    stamp.touch()


def become(*arguments: str) -> None:
    """Hand over to the environment's Python."""
    command = [str(PYTHON), *arguments]
    if not WINDOWS:
        os.execv(PYTHON, command)
    # There, execv would split a path at its spaces, and return to the prompt at once.
    child = subprocess.Popen(command)
    try:
        sys.exit(child.wait())
    except KeyboardInterrupt:
        sys.exit(child.wait())  # It has had the same Ctrl-C, and is stopping.


def runs_on_windows(command: str, words: list[str]) -> bool:
    web_server_only = bool(os.environ.get("DATABASE_URL")) and "--no-worker" in words
    return command == "install" or (command == "serve" and web_server_only)


def main(words: list[str]) -> None:
    command = words.pop(0) if words[:1] in (["test"], ["install"], ["serve"]) else "serve"
    if WINDOWS and not runs_on_windows(command, words):
        sys.exit(NOT_ON_WINDOWS)
    install("requirements.txt" if command == "serve" or WINDOWS else "requirements-dev.txt")
    if command == "test":
        os.chdir(ROOT)
        become("-m", "pytest", *IN_PARALLEL, *words)
    if command == "serve":
        become("-P", "-m", "planner", "serve", *words)


if __name__ == "__main__":
    main(sys.argv[1:])
