"""Make one set of trips from those of several files."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from demand.errors import InputError
from demand.readers.context import Context
from demand.readers.evidence.stacks import repeats
from demand.readers.records import Period, PointTrips, ZoneTrips
from demand.wording import counted


def merge(
    parts: Sequence[ZoneTrips | PointTrips], name: str, context: Context
) -> ZoneTrips | PointTrips:
    if len(parts) == 1:
        return parts[0]
    shares, period = _pooled([part.period for part in parts])
    parts = [replace(p, trips=p.trips * share) for p, share in zip(parts, shares, strict=True)]
    by_zone = [part for part in parts if isinstance(part, ZoneTrips)]
    by_point = [part for part in parts if isinstance(part, PointTrips)]
    if (by_zone and by_point) or len({part.in_km for part in by_point}) > 1:
        raise InputError(
            f"{name} do not place their trips alike, so they cannot make one dataset. "
            "All need zone ids, or all need coordinates of one kind."
        )
    if period.days:
        days = counted(len(period.days), "day")
        context.notes.read_as["period"] = (
            f"the chosen hours of {len(parts)} files, on {days} in all"
        )
    if by_point:
        return replace(_merge_points(by_point), period=period)
    merged = replace(_merge_zones(by_zone), period=period)
    if "time" not in context.notes.read_as:
        _note_overlap(merged, [len(part.trips) for part in parts], name, context)
    return merged


def _pooled(periods: list[Period]) -> tuple[list[float], Period]:
    """Each file was averaged over its own days, so two months must not simply be added."""
    days = frozenset().union(*(period.days for period in periods))
    shares = [len(period.days) / len(days) if period.days else 1.0 for period in periods]
    left_out: dict[str, float] = Counter()  # type: ignore[assignment]
    for period, share in zip(periods, shares, strict=True):
        for reason, trips in period.left_out.items():
            left_out[reason] += trips * share
    return shares, Period(days, dict(left_out))


def _merge_points(parts: list[PointTrips]) -> PointTrips:
    x = np.hstack([part.x.reshape(2, -1) for part in parts]).ravel()
    y = np.hstack([part.y.reshape(2, -1) for part in parts]).ravel()
    return PointTrips(x, y, np.concatenate([part.trips for part in parts]), parts[0].in_km)


def _merge_zones(parts: list[ZoneTrips]) -> ZoneTrips:
    ids = sorted({text for part in parts for text in part.ids})
    position = {text: index for index, text in enumerate(ids)}
    moves = [(np.array([position[text] for text in part.ids], np.int32), part) for part in parts]
    return ZoneTrips(
        " and ".join(dict.fromkeys(part.layout for part in parts)),
        ids,
        np.concatenate([moved[part.origin] for moved, part in moves]),
        np.concatenate([moved[part.destination] for moved, part in moves]),
        np.concatenate([part.trips for part in parts]),
        parts[0].id_column,
    )


def _note_overlap(merged: ZoneTrips, lengths: list[int], name: str, context: Context) -> None:
    pair = merged.origin.astype(np.int64) * len(merged.ids) + merged.destination
    own_pairs = [np.unique(pairs) for pairs in np.split(pair, np.cumsum(lengths)[:-1])]
    if shared := repeats(np.concatenate(own_pairs)):
        context.notes.warn(
            f"{name} have {counted(shared, 'pair')} in common, whose trips are added up. That is "
            "right for different modes or purposes, but not for different years."
        )
