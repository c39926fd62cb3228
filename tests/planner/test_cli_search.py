"""A search on the command line, in a real terminal."""

import contextlib
import json
import os
import pty
import select
import shutil
import signal
import subprocess

import psutil
import pytest

from tests.support.suite import COMMAND, ROOT, environment, gridwright, is_alive, wait_for

pytestmark = pytest.mark.slow


def scenario_file(folder, effort):
    shutil.copytree(ROOT / "examples", folder / "examples")
    path = folder / "examples" / "today.toml"
    method = f'method = "redesign"\neffort = {effort}'
    text = path.read_text().replace('method = "today"', method)
    # With no headway as short as today's shortest, a brief search can only give today's back.
    path.write_text(text.replace("headways_min = [3,", "headways_min = [2, 2.5, 3,"))
    return path


class Terminal:
    """The command leads a process group of its own, so Ctrl-C reaches it and its children alone."""

    def __init__(self, scenario, output):
        self.screen, errors = pty.openpty()
        self.text = ""
        self.process = subprocess.Popen(
            [*COMMAND, "solve", str(scenario), "--json"],
            env=environment(),
            stdout=output,
            stderr=errors,
            start_new_session=True,
            # Tests that run in a shell's background would pass on its deafness to Ctrl-C.
            preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
        )
        os.close(errors)

    def shows(self, words):
        with contextlib.suppress(OSError):
            while select.select([self.screen], [], [], 0)[0]:
                self.text += os.read(self.screen, 4096).decode()
        return words in self.text

    def press_ctrl_c(self):
        os.killpg(self.process.pid, signal.SIGINT)


@pytest.fixture
def searching(tmp_path):
    with (tmp_path / "result.json").open("w") as output:
        terminal = Terminal(scenario_file(tmp_path, 0.2), output)
    try:
        wait_for(lambda: terminal.shows("weighted minutes a trip"), 300)
        yield terminal
    finally:
        if terminal.process.poll() is None:
            os.killpg(terminal.process.pid, signal.SIGKILL)
            terminal.process.wait()
        os.close(terminal.screen)


def test_ctrl_c_keeps_the_best_plan(searching, tmp_path):
    wait_for(lambda: searching.shows("") and searching.text.count("a trip") > 1, 300)
    searching.press_ctrl_c()
    assert searching.process.wait(300) == 0
    result = json.loads((tmp_path / "result.json").read_text())
    assert result["search"]["was_stopped"]
    assert result["built"]["lines"]
    assert not searching.shows("Traceback")


def test_a_second_ctrl_c_gives_up_and_leaves_no_process(searching, tmp_path):
    searching.press_ctrl_c()
    wait_for(lambda: searching.shows("Stopping"))
    children = psutil.Process(searching.process.pid).children()
    searching.press_ctrl_c()
    assert searching.process.wait(60) == 130
    assert (tmp_path / "result.json").read_text() == ""
    assert not any(map(is_alive, children))
    assert not searching.shows("Traceback")


def test_the_summary_splits_the_saving_and_lists_the_changes(tmp_path):
    solved = gridwright("solve", scenario_file(tmp_path, 0.02), "--out", tmp_path / "out")
    result = json.loads((tmp_path / "out" / "result.json").read_text())
    assert result["changes"]
    assert all(change["text"] in solved.stdout for change in result["changes"])
    assert "New headways on today's routes alone" in solved.stdout
    assert "Changing the routes saves" in solved.stdout
    assert "points that the search did not use" in solved.stdout
    assert "optimal" not in solved.stdout
    assert (tmp_path / "out" / "changes.csv").exists()
    assert "weighted minutes a trip" not in solved.stderr
