"""Outlines that planners send. Mending one takes time by the square of its corners, or worse."""

import tempfile
from collections.abc import Mapping
from functools import partial
from pathlib import Path

import numpy as np
import shapely
from django.core.files.uploadedfile import UploadedFile

from demand import limits
from demand.errors import SettingsError
from demand.outline import MAX_WKT_LENGTH, is_polygon_text
from demand.readers.reading import File, read_outline
from planner import pool
from planner.models import User

MAX_FILE_BYTES = 20 * limits.MEGABYTE
MAX_CROSSINGS = 1_000
# Edges whose boxes overlap must be tested against each other. A real border has a few for each.
MAX_NEAR_PAIRS = 1_000_000
EDGES_AT_ONCE = 100
FARTHEST = 1e4


def from_upload(user: User, upload: UploadedFile) -> str:
    """As WKT. A small file can unpack to any size, so only time can limit the reading."""
    name = str(upload.name)
    limits.check_size(upload.size or 0, MAX_FILE_BYTES, name, "for an outline")
    too_long_to = "read an outline. Merge its polygons, or simplify them."
    terms = pool.Terms(asker=user.pk, too_long_to=too_long_to)
    return pool.call(partial(_read, upload.read(), name), terms)


def _read(content: bytes, name: str) -> str:
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "outline"
        path.write_bytes(content)
        return read_outline(File(path, name))


def refuse_tangled(document: object) -> None:
    """Before a scenario is parsed, since that mends its outline. Other faults are left to it."""
    area = document.get("area") if isinstance(document, Mapping) else None
    text = area.get("outline") if isinstance(area, Mapping) else None
    if not isinstance(text, str) or len(text := text.strip()) > MAX_WKT_LENGTH:
        return
    if is_polygon_text(text) and _is_tangled(_edges(text)):
        problem = (
            f"is too tangled: its edges cross over {MAX_CROSSINGS:,} times, or a great many run "
            "close beside each other. List the corners in order along the border, or use fewer."
        )
        raise SettingsError({"area.outline": problem})


def _edges(wkt: str) -> np.ndarray:
    with np.errstate(invalid="ignore"):
        shape = shapely.from_wkt(wkt.encode(errors="replace"), on_invalid="ignore")
    rings = shapely.get_rings(shapely.get_parts(shape))
    corners, ring = shapely.get_coordinates(rings, return_index=True)
    ends = np.stack([corners[:-1], corners[1:]], axis=1)[ring[:-1] == ring[1:]]
    # The parser refuses a corner that is off any map, and the tests below would overflow on it.
    return shapely.linestrings(ends[(np.abs(ends) < FARTHEST).all(axis=(1, 2))])


def _is_tangled(edges: np.ndarray) -> bool:
    """A few edges at a time, so that finding out is itself never much work."""
    tree, near_pairs, crossings = shapely.STRtree(edges), 0, 0
    for start in range(0, len(edges), EDGES_AT_ONCE):
        own, other = tree.query(edges[start : start + EDGES_AT_ONCE])
        own += start
        is_pair = other > own
        if (near_pairs := near_pairs + is_pair.sum()) > MAX_NEAR_PAIRS:
            return True
        crossings += shapely.crosses(edges[own[is_pair]], edges[other[is_pair]]).sum()
        if crossings > MAX_CROSSINGS:
            return True
    return False
