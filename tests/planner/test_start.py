"""What start.py and serve say where they cannot run. Windows is only pretended here."""

import sys
from pathlib import Path

import pytest

import start
from planner.cli import main


@pytest.fixture
def installed(monkeypatch):
    asked = []
    monkeypatch.setattr(start, "WINDOWS", True)
    monkeypatch.setattr(start, "install", asked.append)
    return asked


@pytest.fixture
def elsewhere(monkeypatch, tmp_path):
    """The only Pythons to be found are those that the test puts in this folder."""
    monkeypatch.setattr(start, "VENV", tmp_path / ".venv")
    monkeypatch.setattr(start, "PYTHON", tmp_path / ".venv" / "bin" / "python")
    monkeypatch.setenv("PATH", str(tmp_path))
    return tmp_path


def pretend_python(path, version):
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(f"#!/bin/sh\necho {version}\n")
    path.chmod(0o755)
    return str(path)


@pytest.mark.parametrize("words", [[], ["test"], ["--port", "9000"], ["--no-worker"]])
def test_windows_is_told_how_to_run_the_suite_before_anything_is_installed(installed, words):
    with pytest.raises(SystemExit, match=r"(?s)wsl --install.*Docker.*solve"):
        start.main(list(words))
    assert installed == []


def test_windows_can_install_the_commands_that_need_no_database(installed):
    start.main(["install"])
    assert installed == ["requirements.txt"]


def test_on_windows_spaces_and_the_exit_status_survive_the_handover(installed, monkeypatch):
    monkeypatch.setattr(start, "PYTHON", Path(sys.executable))
    monkeypatch.delattr("os.execv")
    with pytest.raises(SystemExit) as ended:
        start.become("-c", "import sys; sys.exit(len(sys.argv[1]))", "My Plans")
    assert ended.value.code == len("My Plans")


@pytest.mark.parametrize("version", ["3.10", "3.15"])
def test_an_unsupported_python_is_refused_before_installing(elsewhere, monkeypatch, version):
    monkeypatch.setattr(sys, "executable", pretend_python(elsewhere / "python3", version))
    with pytest.raises(SystemExit, match=r"needs Python 3\.11 to 3\.14"):
        start.main(["install"])
    assert not start.VENV.exists()


def test_a_supported_python_is_found_beside_one_that_is_too_new(elsewhere, monkeypatch):
    monkeypatch.setattr(sys, "executable", pretend_python(elsewhere / "python3", "3.15"))
    older = pretend_python(elsewhere / "python3.13", "3.13")
    assert start.find_python() == older


@pytest.mark.slow
def test_an_environment_left_by_an_unsupported_python_is_made_afresh(elsewhere):
    pretend_python(start.PYTHON, "3.15")
    pretend_python(start.PYTHON.with_name("pip"), "3.15")
    pip = start.make_venv()
    assert start.is_supported(start.PYTHON)
    assert start.run(*pip, "--version")


@pytest.mark.parametrize("command", ["serve", "worker"])
def test_on_windows_no_worker_is_started_even_with_a_database(monkeypatch, capsys, command):
    monkeypatch.setattr("planner.cli.operate.WINDOWS", True)
    monkeypatch.delattr("planner.cli.operate.launcher")
    monkeypatch.setenv("DATABASE_URL", "postgresql:///plans?host=/nowhere")
    assert main([command]) == 2
    assert "WSL" in capsys.readouterr().err
