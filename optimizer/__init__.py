"""What to run: from a scenario, its demand and its city to a network and its figures."""

from demand._released import importer as _importer
from optimizer._released import names as _names

__version__ = "0.3.0"

_importer.install(_names.NAMES, _names.MODULES, _names.PACKAGES, _names.RENAMED_ARGUMENTS)
