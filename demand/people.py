"""Residents, jobs and groups of residents, and where they are."""

import io
import json
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from demand.arrays import Floats
from demand.errors import InputError
from demand.flows import Spots, joined_spots

FORMAT_VERSION = 1


@dataclass(frozen=True, eq=False)
class People:
    """Counts are by place, and spots are longitude and latitude. Groups may overlap.

    With `counts_jobs`, the residents are really jobs, counted where their holders live.
    """

    spots: Spots
    residents: Floats
    jobs: Floats
    groups: dict[str, Floats]
    counts_jobs: bool = False

    def to_bytes(self) -> bytes:
        buffer = io.BytesIO()
        np.savez_compressed(
            buffer,
            format_version=FORMAT_VERSION,
            counts=np.array([self.residents, self.jobs, *self.groups.values()]),
            names=np.frombuffer(json.dumps(list(self.groups)).encode(), np.uint8),
            counts_jobs=self.counts_jobs,
            **vars(self.spots),
        )
        return buffer.getvalue()

    @classmethod
    def from_bytes(cls, data: bytes) -> "People":
        stored = np.load(io.BytesIO(data), allow_pickle=False)
        if stored["format_version"] > FORMAT_VERSION:
            raise InputError("These people were stored by a newer Gridwright. Upgrade to use them.")
        residents, jobs, *groups = stored["counts"]
        names = json.loads(stored["names"].tobytes())
        spots = Spots(stored["place"], stored["x"], stored["y"], stored["share"])
        counts_jobs = bool(stored.get("counts_jobs", False))
        return cls(spots, residents, jobs, dict(zip(names, groups, strict=True)), counts_jobs)


def together(parts: Sequence[People]) -> People:
    """Each part keeps its own places, and has nobody of a group that only the others count."""
    names = dict.fromkeys(name for own in parts for name in own.groups)

    def members(name: str) -> Floats:
        return np.concatenate([own.groups.get(name, 0 * own.residents) for own in parts])

    return People(
        spots=joined_spots([(own.spots, len(own.residents)) for own in parts]),
        residents=np.concatenate([own.residents for own in parts]),
        jobs=np.concatenate([own.jobs for own in parts]),
        groups={name: members(name) for name in names},
        counts_jobs=any(own.counts_jobs and own.residents.any() for own in parts),
    )
