"""What to run: from a scenario, its demand and its city to a network and its figures."""

from optimizer._released import importer as _importer

__version__ = "0.2.0"

_importer.install()
