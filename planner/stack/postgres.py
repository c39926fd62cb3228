"""The embedded PostgreSQL: one server per data folder, reached only through a private socket."""

import contextlib
import os
import shutil
import signal
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from typing import Any
from urllib.parse import quote

import psutil

from demand.errors import InputError
from planner.stack.postgres_builds import find_build

USER = "gridwright"
START_TIMEOUT_S = 120
STOP_TIMEOUT_S = 30
RUN_PREFIX = "gridwright-pg-"
UNSUPPORTED = (
    "The embedded database cannot run on this system. Use the Docker setup in docker/ or, on "
    "Windows, WSL. Or point DATABASE_URL at a PostgreSQL server."
)


def _pid_file(data_dir: Path) -> list[str]:
    """Process id, data folder, start time, port, socket folder, address, memory key, state."""
    try:
        return (data_dir / "postgres" / "postmaster.pid").read_text().splitlines()
    except OSError:
        return []


def _identity(data_dir: Path) -> str:
    found = data_dir.stat()
    return f"{found.st_dev}:{found.st_ino}"


def _serves(run_dir: Path, data_dir: Path) -> bool:
    try:
        return (run_dir / "data-folder").read_text() == _identity(data_dir)
    except OSError:
        return True  # Its run folder is gone, so nobody else can be using that server.


def running_server(data_dir: Path) -> psutil.Process | None:
    lines = _pid_file(data_dir)
    try:
        process = psutil.Process(int(lines[0]))
        # After a reboot the id may be another program's.
        same = process.name() == "postgres" and abs(process.create_time() - int(lines[2])) < 60
        return process if same and process.status() != psutil.STATUS_ZOMBIE else None
    except (IndexError, ValueError, psutil.Error):
        return None


def is_ready(data_dir: Path) -> bool:
    return running_server(data_dir) is not None and _pid_file(data_dir)[-1:] == ["ready   "]


def running_url(data_dir: Path) -> str:
    """With no server running, an address at which nothing answers."""
    lines = _pid_file(data_dir)
    socket_dir = lines[4] if len(lines) > 4 else "/gridwright-is-not-running"
    return f"postgresql://{USER}@{quote(socket_dir, safe='')}/postgres"


class EmbeddedPostgres:
    """The caller holds the data folder's lock, so any server found there is a leftover."""

    def __init__(self, data_dir: Path) -> None:
        self.data_dir = data_dir
        self.log = data_dir / "postgres.log"
        self.process: subprocess.Popen[bytes] | None = None
        self.account = self._account()
        build = find_build(self.account)
        if build is None:
            raise InputError(UNSUPPORTED)
        self.build, self.install = build, build.prefix
        # Not in the data folder, whose path may be too long for a socket's.
        self.run_dir = Path(tempfile.mkdtemp(prefix=RUN_PREFIX, dir="/tmp"))

    def _account(self) -> dict[str, Any]:
        """PostgreSQL will not run as root, so root runs it as the data's owner, or as nobody."""
        import pwd

        if os.geteuid() != 0:
            return {}
        cluster = self.data_dir / "postgres"
        found = cluster.stat() if cluster.exists() else None
        nobody = pwd.getpwnam("nobody")
        user, group = (found.st_uid, found.st_gid) if found and found.st_uid else nobody[2:4]
        return {"user": user, "group": group, "extra_groups": []}

    def prepare(self) -> None:
        self._stop_leftover()
        self._fill_run_dir()
        cluster = self.data_dir / "postgres"
        if not cluster.exists():
            self._initialise(cluster)
        elif self.account and cluster.stat().st_uid == 0:
            self._hand_over(cluster)

    def _fill_run_dir(self) -> None:
        (self.run_dir / "socket").mkdir(mode=0o700)
        (self.run_dir / "data-folder").write_text(_identity(self.data_dir))
        if self.account:
            self.run_dir.chmod(0o711)
            self._hand_over(self.run_dir / "socket")
            if self.build.is_packaged:
                self._copy_binaries()

    def _hand_over(self, folder: Path) -> None:
        for path in (folder, *folder.rglob("*")) if self.account else ():
            os.chown(path, self.account["user"], self.account["group"], follow_symlinks=False)

    def _copy_binaries(self) -> None:
        """The packaged ones may lie under root's home, which is not ours to open up."""
        copy = self.run_dir / "package" / self.build.prefix.name
        shutil.copytree(self.build.prefix, copy, ignore=shutil.ignore_patterns("include"))
        libraries = self.build.prefix.parent.with_suffix(".libs")
        if libraries.exists():
            shutil.copytree(libraries, self.run_dir / libraries.name)
        for path in self.run_dir.rglob("*"):
            if path.name != "socket":
                path.chmod(0o755)
        self.install = copy

    def _launch(self, program: str, cluster: Path, *arguments: str) -> subprocess.Popen[bytes]:
        # The child enters the folder before it drops root, and then needs no path through the
        # parents, which may be closed to it.
        path = "/proc/self/cwd" if self.account and sys.platform == "linux" else str(cluster)
        with self.log.open("ab") as log:
            return subprocess.Popen(
                [self.install / "bin" / program, "-D", path, *arguments],
                cwd=cluster,
                env={"PATH": os.defpath, "LC_ALL": "C"},
                stdin=subprocess.DEVNULL,
                stdout=log,
                stderr=log,
                start_new_session=True,
                **self.account,
            )

    def _initialise(self, cluster: Path) -> None:
        """Under another name until it is whole, so that an interrupted start leaves no ruin."""
        draft = Path(tempfile.mkdtemp(prefix="postgres-new-", dir=self.data_dir))
        self._hand_over(draft)
        options = f"-U {USER} -A trust -E UTF8 --locale-provider=builtin --builtin-locale=C.UTF-8"
        process = self._launch("initdb", draft, *options.split())
        try:
            if process.wait():
                raise self._failure()
            draft.rename(cluster)
        finally:
            process.terminate()
            process.wait()
            shutil.rmtree(draft, ignore_errors=True)

    def start(self) -> None:
        cluster = self.data_dir / "postgres"
        (cluster / "postmaster.pid").unlink(missing_ok=True)
        for lock in (self.run_dir / "socket").iterdir():
            lock.unlink()
        self.process = self._launch(
            "postgres", cluster, "-k", str(self.run_dir / "socket"), "-h", "", "-c", "jit=off"
        )
        deadline = time.monotonic() + START_TIMEOUT_S
        while not is_ready(self.data_dir):
            if self.process.poll() is not None or time.monotonic() > deadline:
                raise self._failure()
            time.sleep(0.05)

    def _failure(self) -> InputError:
        last = " ".join(self.log.read_text(errors="replace").splitlines()[-4:])
        return InputError(f"The database did not start. {self.log} ends: {last}")

    def has_died(self) -> bool:
        return self.process is not None and self.process.poll() is not None

    def has_lost_files(self) -> bool:
        """As when the system cleans its temporary folder. No new connection can then be made."""
        sockets = (self.run_dir / "socket").glob(".s.PGSQL.*[0-9]")
        return not ((self.run_dir / "data-folder").exists() and any(sockets))

    def restart(self) -> None:
        """At the same address, which the web server and the worker hold."""
        self.stop()
        # This fails if another user has taken the name meanwhile.
        self.run_dir.mkdir(mode=0o700)
        self._fill_run_dir()
        self.start()

    def stop(self) -> None:
        if self.process:
            self.process.send_signal(signal.SIGINT)
            try:
                self.process.wait(STOP_TIMEOUT_S)
            except subprocess.TimeoutExpired:
                self.process.send_signal(signal.SIGQUIT)
                self.process.wait()
        shutil.rmtree(self.run_dir, ignore_errors=True)

    def _stop_leftover(self) -> None:
        lines = _pid_file(self.data_dir)
        # A copy of a running installation's folder names the original's server. Leave that one be.
        if len(lines) > 4 and not _serves(Path(lines[4]).parent, self.data_dir):
            return
        if server := running_server(self.data_dir):
            with contextlib.suppress(psutil.NoSuchProcess):
                server.send_signal(signal.SIGINT)
            deadline = time.monotonic() + STOP_TIMEOUT_S
            while running_server(self.data_dir):
                if time.monotonic() > deadline:
                    raise InputError(f"The earlier database (process {server.pid}) will not stop.")
                time.sleep(0.05)
        if len(lines) > 4 and Path(lines[4]).parent.name.startswith(RUN_PREFIX):
            shutil.rmtree(Path(lines[4]).parent, ignore_errors=True)
