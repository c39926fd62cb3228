"""One rider's journey, against brute force and against the router's matrix."""

from itertools import pairwise

import numpy as np
import pytest

from demand.errors import InputError
from reports.public.journeys import answer_view, parse_time_s
from reports.public.times import departures_text
from reports.units import NO_UNITS
from tests.support.cities import MADISON_POINTS
from tests.transit.timetable.brute_force import least_minutes
from tests.transit.timetable.made_up import HERE, SEVEN_S, trip
from tests.transit.timetable.test_router import RULES, A, B, C, any_case
from transit.hours import Hours
from transit.journeys.finder import JourneyFinder, with_nights
from transit.journeys.model import Ride, Walk
from transit.journeys.names import Gazetteer, NamedPoint, named_stops
from transit.market import Market
from transit.network import Stops
from transit.timetable.router import Router
from transit.trips import Timetable


def on_map(point_km):
    return tuple(map(float, HERE.to_lonlat(*point_km)))


def asked(trips, start=A, end=C, wish_s=SEVEN_S):
    answer = JourneyFinder(Timetable.of(trips), RULES).answer(on_map(start), on_map(end), wish_s)
    return answer_view(answer, RULES, NO_UNITS)


def minutes_of_legs(journey, rules, wish_s):
    """Counted again from what the rider is told."""
    walk_s = sum(leg.arrives_s - leg.leaves_s for leg in journey.legs if isinstance(leg, Walk))
    seconds = rules.first_wait_weight * (journey.leaves_s - wish_s)
    seconds += journey.arrives_s - journey.leaves_s + (rules.walk_weight - 1) * walk_s
    return seconds / 60 + rules.transfer_penalty_min * max(journey.boardings - 1, 0)


@pytest.mark.parametrize("seed", range(8))
def test_a_journey_is_the_best_and_its_legs_join_up(seed):
    trips, ends, rules = any_case(seed)
    timetable = Timetable.of(trips)
    finder, matrix = (
        JourneyFinder(timetable, rules),
        Router(timetable, ends, rules, Hours(420, 480)),
    )
    for (origin, destination), usual_min in np.ndenumerate(matrix.trip_min()):
        start, end = ends.origin_km[origin], ends.destination_km[destination]
        wish_s = SEVEN_S + 437 * origin
        answer = finder.answer(on_map(start), on_map(end), wish_s)
        (least_min,) = least_minutes(timetable, rules, start, end, [wish_s / 60])
        assert answer.usual.weighted_min == pytest.approx(usual_min, abs=0.01)
        if (journey := answer.journey) is None:
            assert least_min == rules.give_up_min
            continue
        assert journey.weighted_min == pytest.approx(least_min, abs=0.01)
        assert minutes_of_legs(journey, rules, wish_s) == pytest.approx(least_min, abs=0.01)
        assert journey.leaves_s >= wish_s - 0.01
        assert all(one.arrives_s <= two.leaves_s + 0.01 for one, two in pairwise(journey.legs))


def test_madisons_journeys_agree_with_the_matrix(sample_data):
    problem = MADISON_POINTS.problem(sample_data, network={"method": "today"})
    timetable, period = problem.todays_week.day("weekdays").timetable, problem.busiest_period
    whole, rules = period.market, problem.scenario.riding_rules
    starts, ends = whole.origin_km[::90], whole.destination_km[::110]
    few = Market(starts, ends, np.ones((len(starts), len(ends)), np.float32), whole.projection)
    finder, rides = JourneyFinder(timetable, rules), 0
    matrix = Router(timetable, few, rules, Hours(17 * 60, 18 * 60)).trip_min()
    for (origin, destination), usual_min in np.ndenumerate(matrix):
        ends = few.to_map(np.array([few.origin_km[origin], few.destination_km[destination]]))
        answer = finder.answer(*map(tuple, ends), 17 * 3600 + 1200)
        assert answer.usual.weighted_min == pytest.approx(usual_min, abs=0.05)
        rides += bool(answer.journey and any(isinstance(leg, Ride) for leg in answer.journey.legs))
    assert rides > matrix.size / 2


def test_a_rider_is_told_to_stay_aboard_and_leaves_as_late_as_gets_there():
    early, late = trip([(A, 5), (B, 25)], "bus"), trip([(A, 10), (B, 30)], "other")
    view = asked([early, late, trip([(B, 35), (C, 55)], "other", "2")])
    assert (view["leaves"], view["arrives"], view["changes"]) == ("07:10:00", "07:55:00", 0)
    assert view["legs"][1]["text"].startswith("Stay aboard as it becomes bus 2")


def test_of_two_buses_that_make_the_same_change_the_later_is_taken():
    first, second = trip([(A, 5), (B, 25)]), trip([(A, 10), (B, 30)])
    assert asked([first, second, trip([(B, 35), (C, 55)])])["leaves"] == "07:10:00"


@pytest.mark.parametrize(
    ("question", "words"),
    [
        ({"start": (0, 30)}, "No stop is within a walk of the start. The nearest is 30"),
        ({"wish_s": 15 * 3600}, "No bus runs at this time."),
        ({"start": C, "end": A}, "the buses that run do not get there"),
    ],
)
def test_no_journey_says_why(question, words):
    view = asked([trip([(A, 10), (C, 50)])], **question)
    assert (view["legs"], view["leaves"]) == ([], None)
    assert words in view["message"]


def test_the_last_buses_of_the_day_before_can_be_taken_after_midnight():
    owl, empty = Timetable.of([trip([(A, 17 * 60 + 30), (C, 18 * 60)])]), Timetable(())
    assert asked(with_nights(owl, empty, empty).trips, wish_s=600)["arrives"] == "01:00:00"


@pytest.mark.parametrize(
    ("text", "hours"), [("7", 7), ("07:30", 7.5), ("12.30 AM", 0.5), ("5pm", 17)]
)
def test_a_time_is_read_as_people_type_it(text, hours):
    assert parse_time_s(text) == 3600 * hours


@pytest.mark.parametrize("text", ["", "7:75", "13 pm", "99:00", "soon"])
def test_any_other_time_is_refused(text):
    with pytest.raises(InputError, match="like 07:30"):
        parse_time_s(text)


def test_even_departures_are_told_as_one_run():
    times_s = [60 * minute for minute in (340, 370, 385, 400, 415, 1450)]
    assert departures_text(times_s) == "05:40, 06:10 to 06:55 every 15 min, 00:10"


class TestNames:
    NAMES = ("Mühle", "E MAIN & N FIRST (EB)", "Main Street", "Main Street North")

    def matches(self, text):
        names = Gazetteer(NamedPoint(name, (0, 0)) for name in self.NAMES)
        return [found.name for found in names.matches(text, 8)]

    def test_case_accents_order_and_short_forms_do_not_matter(self):
        assert self.matches("muhle") == ["Mühle"]
        assert self.matches("first and east main") == ["E MAIN & N FIRST (EB)"]

    def test_a_whole_name_is_not_mistaken_for_a_longer_one(self):
        assert self.matches("main st") == ["Main Street"]
        assert len(self.matches("mai")) == 3

    def test_stops_of_one_name_are_one_place_only_if_they_are_near(self):
        points = np.array([on_map(point) for point in ((0, 0), (0, 0.05), (3, 0))])
        found = named_stops([Stops(["a", "b", "c"], ["School"] * 3, points)])
        assert [place.name for place in found] == ["School (place 1)", "School (place 2)"]
