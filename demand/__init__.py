"""Where people travel: files, zones, flows, the paper's patterns, the area and its cells."""

from demand._released import importer as _importer
from demand._released.names import NAMES as _NAMES

_importer.install(_NAMES)
