import pytest

from demand.errors import SettingsError
from optimizer.scenario import parse_scenario
from tests.optimizer.schedule.town import (
    CENTRE,
    EAST,
    NORTH,
    SOUTH,
    WEST,
    drawn,
    feed_of,
    hub,
    line,
    notice,
    planned,
    served,
)

RIDERS = [(NORTH, EAST, 20), (WEST, NORTH, 20)]


def minutes_at_centre(feed, route, direction, column="departure_time"):
    trips = feed.on(route=route, direction=direction)
    return {time_s / 60 % 60 for trip in trips for time_s in trip.at("0/0", column)}


def test_lines_that_end_at_a_hub_or_pass_it_are_all_there_before_each_pulse():
    lines = [
        line("Through", [WEST, CENTRE, (8, 0)], 30),
        line("Hourly", [CENTRE, NORTH], 60),
        line("Often", [CENTRE, (0, -6)], 15),
    ]
    result, feed = planned(drawn(lines, RIDERS, hubs=[hub(at_min=10)]))
    for direction in (0, 1):
        assert minutes_at_centre(feed, "Through", direction) == {10, 40}
        assert minutes_at_centre(feed, "Through", direction, "arrival_time") == {7, 37}
    assert minutes_at_centre(feed, "Often", 0) == {10, 25, 40, 55}
    assert minutes_at_centre(feed, "Hourly", 0) in ({10}, {40})
    assert minutes_at_centre(feed, "Hourly", 1, "arrival_time") in ({7}, {37})
    assert notice(result, "hub_missed") is None
    assert feed.impossible_joins(layover_share=0.1) == []


def test_a_line_that_cannot_meet_is_named_with_the_reason():
    lines = [
        line("A", [CENTRE, NORTH], 30),
        line("Odd", [CENTRE, SOUTH], 20),
        line("Far", [WEST, (-3, 0), CENTRE, EAST], 30),
    ]
    hubs = [hub((-3, 0), name="Market", at_min=13), hub(at_min=0)]
    result, _ = planned(drawn(lines, RIDERS, hubs=hubs))
    assert notice(result, "hub_missed") == (
        "Not all lines meet at Centre every 30 minutes. Line Far is timed for Market. "
        "Line Odd runs every 20 minutes, which does not fit the pulse."
    )
    assert "Only one line leaves from within 200 m of the hub Market" in notice(
        result, "hub_unused"
    )


def pulsed_town(**sections):
    """Three routes leave the centre at :05 and :35, and "S" at other times."""
    out, back = range(305, 720, 30), range(310, 720, 30)
    routes = {
        name: ([CENTRE, end], out, back)
        for name, end in zip("NEW", (NORTH, EAST, WEST), strict=True)
    }
    routes["S"] = [CENTRE, SOUTH], range(320, 720, 30), range(325, 720, 30)
    return served(
        [feed_of(routes)], [(CENTRE, EAST, 90), (NORTH, WEST, 5), (SOUTH, CENTRE, 5)], **sections
    )


def test_todays_pulse_is_found_and_offered():
    result, _ = planned(pulsed_town(limits={"max_fleet": 14}))
    (found,) = result.feed.hubs
    assert (found.name, found.every_min, found.at_min) == ("0/0", 30, 5)
    assert "Add each as a hub to keep it" in notice(result, "todays_hubs")


@pytest.mark.parametrize(
    ("locked", "stated", "pulses"),
    [([], {}, {5, 35}), (["S"], {}, {20, 50}), (["S"], {"at_min": 5}, {5, 35})],
    ids=["today's minute", "a locked route's", "the stated one"],
)
def test_new_headways_suit_the_hub_and_its_minute(locked, stated, pulses):
    sections = {"limits": {"max_fleet": 14}, "network": {"locked_routes": locked}}
    result, feed = planned(pulsed_town(hubs=[hub(**stated)], **sections))
    assert result.built.lines[1].headway_min < 30
    for name in "NEW":
        minutes = minutes_at_centre(feed, name, 0)
        assert pulses <= minutes or len(minutes) >= 12
    missed = "These keep today's trips, which leave at other times: S."
    assert (missed in (notice(result, "hub_missed") or "")) == bool(stated)
    assert notice(result, "todays_hubs") is None


@pytest.mark.parametrize(
    ("hubs", "key"),
    [
        ([{"name": "Centre", "lat": 47}], "hubs[1].lon"),
        ([hub(), hub(every_min=7.5)], "hubs[2].every_min"),
        ([hub(every=30)], "hubs[1].every"),
        ({"name": "Centre"}, "hubs"),
        ([hub()] * 31, "hubs"),
    ],
)
def test_a_bad_hub_is_refused_by_its_place(hubs, key):
    with pytest.raises(SettingsError) as refusal:
        parse_scenario({"hubs": hubs})
    assert list(refusal.value.problems) == [key]


def test_hubs_survive_being_written_out():
    scenario = parse_scenario({"hubs": [hub(at_min=5)]})
    assert parse_scenario(scenario.as_document()) == scenario
