"""Install from a git URL, and from a wheel, and run a redesign with each away from the checkout.

Not a pytest test, because it downloads packages: python -m tests.support.installed
"""

import os
import subprocess
import sys
import tempfile
from pathlib import Path

from tests.support.suite import ROOT, Suite

PAGES = ("healthz", "sign-in/", "static/gridwright/js/pages/run.js", "static/leaflet/leaflet.js")
# With nowhere to keep its compiled engine, every process of the suite compiles its own.
PATIENCE_S = 900
# Root gives up its right to write anywhere. Another user might not reach a Python in root's home.
HELD_TO_PERMISSIONS = ("setpriv", "--bounding-set=-dac_override", "--inh-caps=-dac_override")
BRIEF_REDESIGN = {
    "network": {"method": "redesign", "effort": 0.005},
    "parameters": {"preset": "agency"},
    "limits": {"todays_buses": True},
}


def run(*command):
    subprocess.run(list(map(str, command)), check=True, stdout=subprocess.DEVNULL)


def use(suite):
    del suite.env["PYTHONPATH"]
    suite.env.pop("NUMBA_CACHE_DIR", None)
    with suite:
        admin = suite.make_admin()
        for path in PAGES:
            admin.session.get(f"{suite.url}/{path}").raise_for_status()
        assert admin.run()["outcome"] == "optimal"

        example = min(own["id"] for own in admin.get("datasets")["results"] if not own["pattern"])
        started = admin.start_run(example, **BRIEF_REDESIGN)
        redesign = admin.finished(f"runs/{started}", PATIENCE_S)
        assert redesign["status"] == "done", suite.output()
        assert redesign["result"]["search"]["tries"] > 0
        assert redesign["result"]["built"]["lines"]


def compiled_files(venv):
    return list(venv.glob("lib/*/site-packages/transit/**/*.nb[ic]"))


def use_read_only(folder, venv):
    """Only the data folder can be written: not the installation, and not the home folder."""
    run("chmod", "-R", "a-w", venv)
    command = [str(venv / "bin/gridwright")]
    if os.geteuid() == 0:
        command = [*HELD_TO_PERMISSIONS, *command]
    suite = Suite(folder, command=command, HOME=str(venv))
    suite.env.pop("XDG_CACHE_HOME", None)
    use(suite)


def main():
    with tempfile.TemporaryDirectory(prefix="with a space ") as scratch:
        folder = Path(scratch)
        venv = folder / "venv"
        run(sys.executable, "-m", "build", "--outdir", folder, ROOT)
        run(sys.executable, "-m", "venv", venv)
        install = (venv / "bin/python", "-m", "pip", "install", "--quiet")
        # The first start compiles the few modules that it uses, before anything is read-only.
        run(*install, "--no-compile", "-r", ROOT / "requirements.txt")

        run(*install, "--force-reinstall", "--no-deps", f"git+{ROOT.as_uri()}")
        use(Suite(folder / "git", command=[str(venv / "bin/gridwright")]))
        assert compiled_files(venv), "The engine that ran was not the installed one."
        print("Installed from a git URL: it serves, solves and redesigns.")

        for path in compiled_files(venv):
            path.unlink()
        run(*install, "--force-reinstall", "--no-deps", next(folder.glob("*.whl")))
        use_read_only(folder / "wheel", venv)
        assert not compiled_files(venv), "The installation was not read-only."
        print("Installed from a wheel, read-only: it serves, solves and redesigns.")


if __name__ == "__main__":
    main()
