"""Spread each zone's trips along its streets, and not over its water and fields."""

from dataclasses import replace

import numpy as np
from scipy.spatial import KDTree

from demand.arrays import Floats, Mask, sum_by
from demand.flows import Flows, Spots
from transit.streets.model import RoadClass, Streets
from transit.streets.samples import samples_along

LIVED_ON = (RoadClass.MAIN, RoadClass.COLLECTOR, RoadClass.LOCAL, RoadClass.SERVICE)
STEP_KM = 0.04
LEAST_REACH_KM = 0.12
# A zone with streets on less of its land than this, and so many times the usual trips for each km
# of them, has streets that the file lacks.
THIN_SHARE, CROWDED = 0.5, 2
# So does one in which this many of today's stops, and this share of them, are far from any street.
STRAY_STOPS, STRAY_SHARE, STRAY_KM = 3, 0.2, 0.2


def along_streets(flows: Flows, streets: Streets, stops: Floats) -> Flows:
    """Each spot moves onto its nearest street, and weighs as much as the streets around it.

    Exact points stay put. So do the zones that the streets do not cover, or the trips of a suburb
    would pile up on the one street by which the city's file touches it.
    """
    spots, places = flows.spots, flows.trips.shape[0]
    counts = np.bincount(spots.place, minlength=places)
    is_lived_on = np.isin(streets.road_class, LIVED_ON) & streets.walkable
    if not flows.mapped or counts.max() == 1 or not is_lived_on.any():
        return flows
    samples = samples_along(streets, is_lived_on, STEP_KM)
    tree = KDTree(samples.point_km)
    spot_km = streets.to_km(np.column_stack([spots.x, spots.y]))
    spacing_km = _spacing_km(spots, spot_km, places)[spots.place]
    reach_km = np.maximum(spacing_km / np.sqrt(2), LEAST_REACH_KM)
    around = tree.query_ball_point(spot_km, reach_km, return_length=True)

    street_km = around * STEP_KM * spacing_km**2 / (np.pi * reach_km**2)
    is_moved = (counts > 1) & _is_covered(flows, street_km)
    is_moved &= ~_has_stray_stops(spots, spot_km, streets.to_km(stops), tree, places)
    weight = np.where(is_moved[spots.place], spots.share * around, spots.share)
    moved = is_moved[spots.place] & (around > 0)
    x, y = spots.x.copy(), spots.y.copy()
    nearest = tree.query(spot_km[moved])[1]
    x[moved], y[moved] = streets.projection.to_lonlat(*samples.point_km[nearest].T)

    share, kept = weight / sum_by(spots.place, weight, places)[spots.place], weight > 0
    return replace(flows, spots=Spots(spots.place[kept], x[kept], y[kept], share[kept]))


def _spacing_km(spots: Spots, spot_km: Floats, places: int) -> Floats:
    """Between neighbouring spots, by place. Zones may overlap, so each gets a plane of its own."""
    planes = np.column_stack([spot_km, 1e6 * spots.place])
    gap_km = KDTree(planes).query(planes, k=[3], distance_upper_bound=1e5)[0][:, 0]
    return sum_by(spots.place, spots.share * np.nan_to_num(gap_km, posinf=0.1), places)


def _is_covered(flows: Flows, street_km: Floats) -> Mask:
    spots, places = flows.spots, flows.trips.shape[0]
    land_share = sum_by(spots.place, spots.share * (street_km > 0), places)
    zone_km = sum_by(spots.place, street_km, places)
    if not zone_km.any():
        return zone_km > 0
    ends = sum_by(spots.place, flows.origins + flows.destinations, places)
    is_built_up = (land_share >= THIN_SHARE) & (zone_km > 0)
    usual = is_built_up if is_built_up.any() else zone_km > 0
    usual_ends_per_km = np.median(ends[usual] / zone_km[usual])
    return is_built_up | ((zone_km > 0) & (ends <= CROWDED * usual_ends_per_km * zone_km))


def _has_stray_stops(
    spots: Spots, spot_km: Floats, stop_km: Floats, streets: KDTree, places: int
) -> Mask:
    gap_km, spot = KDTree(spot_km).query(stop_km)
    is_inside = gap_km < STRAY_KM
    place = spots.place[spot[is_inside]]
    strays = sum_by(place, streets.query(stop_km[is_inside])[0] > STRAY_KM, places)
    return (strays >= STRAY_STOPS) & (strays > STRAY_SHARE * np.bincount(place, minlength=places))
