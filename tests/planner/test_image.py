"""The Docker image holds every shared library that its Python packages are linked against."""

import re
import shutil
import subprocess
import sys
from importlib import metadata

import pytest
from packaging.requirements import Requirement

from tests.support.needs import need
from tests.support.suite import ROOT

DOCKERFILE = (ROOT / "docker" / "Dockerfile").read_text()
BASE = "FROM python:3.13-slim-trixie"
# What `debootstrap --variant=minbase trixie` holds, of the libraries that wheels do not bundle.
IN_BARE_DEBIAN = {
    *("ld-linux-x86-64.so.2", "ld-linux-aarch64.so.1", "libc.so.6", "libdl.so.2", "libm.so.6"),
    *("libpthread.so.0", "libresolv.so.2", "librt.so.1", "libutil.so.1"),
    *("libgcc_s.so.1", "libstdc++.so.6", "libz.so.1"),
}
DEBIAN_PACKAGE_OF = {"libexpat.so.1": "libexpat1"}
# Numba's threading layers, which no kernel uses.
NEVER_LOADED = ("omppool.", "tbbpool.")


def binaries():
    """The shared objects of every package that the image installs, as they are installed here."""
    for line in (ROOT / "requirements.txt").read_text().splitlines():
        requirement = Requirement(line)
        if not requirement.marker or requirement.marker.evaluate():
            for file in metadata.files(requirement.name):
                if re.search(r"\.so(\.\d+)*$", file.name):
                    yield file.locate()


@pytest.mark.skipif(sys.platform != "linux", reason="the image's wheels are those for Linux")
def test_the_image_installs_each_library_that_bare_debian_and_the_wheels_lack():
    readelf = need(shutil.which("readelf"), "readelf, of binutils,")
    files = [file for file in binaries() if not file.name.startswith(NEVER_LOADED)]
    listing = subprocess.check_output([readelf, "--dynamic", *files], text=True)
    needed = set(re.findall(r"\(NEEDED\).*\[(.+)\]", listing))
    lacking = needed - {file.name for file in files} - IN_BARE_DEBIAN

    installed = " ".join(re.findall(r"apt-get install (.*)", DOCKERFILE)).split()
    packages = {word for word in installed if word.startswith("lib")}
    assert {DEBIAN_PACKAGE_OF.get(library, library) for library in lacking} == packages
    assert DOCKERFILE.startswith(BASE)
