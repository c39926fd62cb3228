"""Name new stop sites, so that a rider could find each and tell it from the others."""

from collections import defaultdict

import numpy as np
from scipy.spatial import KDTree

from demand.arrays import Floats, Ints
from transit.roads.segments import NO_JUNCTION, Segments

CORNER_KM, LANDMARK_KM = 0.25, 3.0
# Sites this near to each other are the two sides of one stop.
SAME_STOP_KM = 0.15
SAME_CORNER_KM = 2 * CORNER_KM + SAME_STOP_KM
JUNCTIONS_TRIED = 48
SIDES = ("north", "east", "south", "west")


def site_names(
    segments: Segments, new: Ints, names: list[str], stop_names: list[str], stop_km: Floats
) -> list[str]:
    """Its street and the one that crosses it; or else its side of a crossing or a stop nearby."""
    point_km = segments.end_km[new]
    named = np.flatnonzero((segments.name > 0) & (segments.junction != NO_JUNCTION))
    away_km, near = KDTree(segments.end_km[named]).query(point_km, k=JUNCTIONS_TRIED)
    near_name = np.append(segments.name[named], 0)[near]
    crosses = (near_name != segments.name[new, None]) & (near_name > 0)
    to_stop_km, nearest_stop = KDTree(stop_km).query(point_km)

    found, alike = [], defaultdict(list)
    for number, street in enumerate(segments.name[new].tolist()):
        others = np.flatnonzero(crosses[number])
        to_road_km = away_km[number, others[0]] if len(others) else np.inf
        if to_road_km < CORNER_KM:
            at_corner = near_name[number, others[away_km[number, others] < CORNER_KM]].tolist()
            streets = [names[name] for name in dict.fromkeys([street, *at_corner]) if name]
            found.append(" & ".join(streets[:2]))
            alike[found[-1], SAME_CORNER_KM].append((to_road_km, number))
            continue
        distance_km = min(to_road_km, to_stop_km[number])
        name = names[street] if street else "New stop"
        if distance_km <= LANDMARK_KM:
            if to_road_km <= to_stop_km[number]:
                landmark, landmark_km = (
                    names[near_name[number, others[0]]],
                    segments.end_km[named[near[number, others[0]]]],
                )
            else:
                landmark, landmark_km = (
                    stop_names[nearest_stop[number]],
                    stop_km[nearest_stop[number]],
                )
            side = _side(point_km[number] - landmark_km)
            name = (
                f"{name} {side} of {landmark}" if street else f"{side.capitalize()} of {landmark}"
            )
        found.append(name)
        alike[name, SAME_STOP_KM].append((distance_km, number))

    for (name, same_km), sites in alike.items():
        numbers = [number for _, number in sorted(sites)]
        for number, place in zip(numbers, _places(point_km[numbers], same_km), strict=True):
            found[number] = f"{name} ({place + 1})" if place else name
    return found


def _side(step_km: Floats) -> str:
    return SIDES[round(np.degrees(np.arctan2(*step_km)) / 90) % 4]


def _places(point_km: Floats, same_km: float) -> list[int]:
    """A number for each stop in turn, from zero. A stop has at most one site on each side."""
    if len(point_km) <= len(SIDES) and np.ptp(point_km, axis=0).sum() <= same_km:
        return [0] * len(point_km)
    places, count, tree = np.full(len(point_km), -1), 0, KDTree(point_km)
    for site in range(len(point_km)):
        if places[site] < 0:
            near = np.array(tree.query_ball_point(point_km[site], same_km, return_sorted=True))
            places[near[places[near] < 0][: len(SIDES)]] = count
            count += 1
    return [int(place) for place in places]
