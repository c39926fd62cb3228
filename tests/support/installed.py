"""Install from a wheel, and from a git URL, and use each away from the checkout.

Not a pytest test, because it downloads packages: python -m tests.support.installed
"""

import subprocess
import sys
import tempfile
from pathlib import Path

from tests.support.suite import ROOT, Suite


def run(*command):
    subprocess.run(list(map(str, command)), check=True, stdout=subprocess.DEVNULL)


def use(folder, program):
    suite = Suite(folder, command=[str(program)])
    del suite.env["PYTHONPATH"]
    with suite:
        admin = suite.make_admin()
        assert admin.run()["outcome"] == "optimal"
        for path in (
            "healthz",
            "sign-in/",
            "static/gridwright/js/pages/run.js",
            "static/leaflet/leaflet.js",
        ):
            admin.session.get(f"{suite.url}/{path}").raise_for_status()


def main():
    with tempfile.TemporaryDirectory(prefix="with a space ") as scratch:
        folder = Path(scratch)
        run(sys.executable, "-m", "build", "--outdir", folder, ROOT)
        run(sys.executable, "-m", "venv", folder / "venv")
        install = (folder / "venv/bin/python", "-m", "pip", "install", "--quiet")
        run(*install, "-r", ROOT / "requirements.txt")
        for name, source in (
            ("wheel", next(folder.glob("*.whl"))),
            ("git", f"git+{ROOT.as_uri()}"),
        ):
            run(*install, "--force-reinstall", "--no-deps", source)
            use(folder / name, folder / "venv/bin/gridwright")
            print(f"Installed from {name}: it serves and solves.")


if __name__ == "__main__":
    main()
