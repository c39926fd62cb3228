"""Which build of PostgreSQL runs the embedded database, and that a data folder opens with any."""

import contextlib
from pathlib import Path

import psycopg
import pytest

from planner.stack import postgres, postgres_builds
from planner.stack.postgres_builds import Build, find_build, packaged_build, system_build


@pytest.fixture
def on_path(tmp_path, monkeypatch):
    """Puts stand-ins on an otherwise empty path, in the order of the calls."""
    monkeypatch.setattr(postgres_builds, "DEBIAN_BIN", tmp_path / "none")
    folders = []

    def add(version, programs=("postgres", "initdb")):
        folder = tmp_path / f"build {len(folders)}" / "bin"
        folder.mkdir(parents=True)
        for name in programs:
            (folder / name).write_text(f"#!/bin/sh\necho '{name} (PostgreSQL) {version}'\n")
            (folder / name).chmod(0o755)
        folders.append(str(folder))
        monkeypatch.setenv("PATH", ":".join(folders))
        return folder

    return add


def test_the_systems_build_is_preferred_even_behind_another_version(on_path):
    on_path("15.18 (Debian 15.18-0+deb12u1)")
    folder = on_path("18.6")
    assert find_build({}) == Build(folder.parent, is_packaged=False)


def test_a_link_on_the_path_leads_to_its_build(on_path):
    folder, links = on_path("18.6"), on_path("", programs=())
    (links / "postgres").symlink_to(folder / "postgres")
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("PATH", str(links))
        assert find_build({}).prefix == folder.parent


def test_without_a_usable_one_the_packaged_build_runs(on_path):
    on_path("19.1")
    on_path("18beta1")
    on_path("18.6", programs=["postgres"])
    (on_path("18.6") / "postgres").chmod(0o644)
    assert find_build({}) == packaged_build()


@contextlib.contextmanager
def connected(data_dir, build, monkeypatch):
    monkeypatch.setattr(postgres, "find_build", lambda account: build)
    server = postgres.EmbeddedPostgres(data_dir)
    try:
        server.prepare()
        server.start()
        program = Path(postgres.running_server(data_dir).cmdline()[0])
        assert (program.parents[1].name == "pginstall18") == build.is_packaged
        with psycopg.connect(postgres.running_url(data_dir), autocommit=True) as connection:
            yield connection
    finally:
        server.stop()


@pytest.mark.slow
@pytest.mark.parametrize("order", [1, -1], ids=["packaged first", "system's first"])
def test_a_data_folder_of_one_build_opens_with_the_other(tmp_path, monkeypatch, order):
    probe = postgres.EmbeddedPostgres(tmp_path)
    probe.stop()
    if not (system := system_build(probe.account)):
        pytest.skip("this system has no PostgreSQL 18 of its own")
    first, second = [packaged_build(), system][::order]
    names = ["Zürich", "aachen", "Århus", "é" * 100_000]

    with connected(tmp_path, first, monkeypatch) as connection:
        connection.execute("CREATE TABLE city (name text UNIQUE)")
        connection.execute("INSERT INTO city SELECT unnest(%s::text[])", [names])
    with connected(tmp_path, second, monkeypatch) as connection:
        connection.execute("SET enable_sort = off")
        rows = connection.execute("SELECT name FROM city ORDER BY name").fetchall()
    assert [name for (name,) in rows] == sorted(names)
