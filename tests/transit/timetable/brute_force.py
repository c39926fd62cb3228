"""Ride a timetable by trying every journey. It shares no code with the router."""

from functools import cache
from math import dist, inf

from tests.transit.timetable.made_up import HERE


def least_minutes(timetable, rules, origin, destination, wish_min):
    """In weighted minutes. `wish_min` counts from midnight."""
    trips = timetable.trips
    places = {t: list(zip(*HERE.to_km(*t.course.stops.points.T), strict=True)) for t in trips}

    def walk_min(start, end, longest_km=inf):
        length_km = rules.walk_detour * dist(start, end)
        return 60 * length_km / rules.walk_speed_kmh if length_km <= longest_km + 1e-9 else inf

    def boardings(place, time_min, longest_km, least_min):
        for trip in trips:
            for call, stop in enumerate(places[trip][:-1]):
                walk = walk_min(place, stop, longest_km)
                leaves_min = (trip.start_s + trip.timing.departure_s[call]) / 60
                if (
                    trip.course.pickup[call] != 1
                    and time_min + max(walk, least_min) <= leaves_min + 1e-6
                ):
                    yield trip, call, walk, leaves_min

    def next_in_block(trip):
        later = [t for t in trips if t.block == trip.block != "" and t.start_s > trip.start_s]
        following = later[0] if later else None
        is_soon = following and 0 <= following.start_s - trip.end_s <= 600
        return (
            following if is_soon and dist(places[trip][-1], places[following][0]) <= 0.1 else None
        )

    @cache
    def aboard(trip, call):
        """From when it leaves this call."""
        leaves_min = (trip.start_s + trip.timing.departure_s[call]) / 60
        best = inf
        for later in range(call + 1, len(places[trip])):
            arrives_min, stop = (
                (trip.start_s + trip.timing.arrival_s[later]) / 60,
                places[trip][later],
            )
            if trip.course.drop_off[later] == 1:
                continue
            ridden = arrives_min - leaves_min
            best = min(
                best, ridden + rules.walk_weight * walk_min(stop, destination, rules.max_walk_km)
            )
            for other, its_call, walk, its_min in boardings(
                stop, arrives_min, rules.max_transfer_km, rules.min_change_min
            ):
                change = its_min - arrives_min + (rules.walk_weight - 1) * walk
                best = min(
                    best, ridden + change + rules.transfer_penalty_min + aboard(other, its_call)
                )
        if following := next_in_block(trip):
            best = min(best, following.start_s / 60 - leaves_min + aboard(following, 0))
        return best

    def starting(wish):
        by_bus = (
            rules.first_wait_weight * (leaves_min - walk - wish)
            + rules.walk_weight * walk
            + aboard(trip, call)
            for trip, call, walk, leaves_min in boardings(origin, wish, rules.max_walk_km, 0)
        )
        return min([rules.give_up_min, rules.walk_weight * walk_min(origin, destination), *by_bus])

    return [starting(wish) for wish in wish_min]
