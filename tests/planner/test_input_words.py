"""Inputs, their changes and their problems are told in a planner's words."""

import pytest

from demand.errors import SettingsError
from optimizer.scenario import all_settings, parse_scenario
from optimizer.scenario.periods import ORDINARY_WEEK
from planner.services.input_changes import line_changes, period_changes
from planner.services.input_rows import input_rows
from planner.setting_labels import label_of, labelled

WEEK = list(ORDINARY_WEEK)
TODAYS = {"id": "r7", "name": "7"}


def drawn(*stops, **more):
    return TODAYS | {"headway_min": 10, "patterns": [{"stops": list(stops)}]} | more


def values_of(setting, *documents):
    return next(row["values"] for row in input_rows(documents) if row["setting"] == setting)


@pytest.mark.parametrize(
    ("before", "after", "words"),
    [
        ([TODAYS], [drawn("a", "b")], ["line 7 rerouted"]),
        (
            [TODAYS],
            [drawn("a", "b", keep_headway=True)],
            ["line 7 rerouted", "line 7 every 10 min"],
        ),
        ([TODAYS], [TODAYS | {"headway_min": 60 / 7}], ["line 7 every 8.57 min"]),
        ([TODAYS | {"headway_min": 5}], [TODAYS], ["line 7 at today's headway"]),
        ([TODAYS], [TODAYS | {"locked": True}], ["line 7 locked"]),
        ([TODAYS, {"id": "8"}, {"id": "9"}], [TODAYS], ["lines 8 and 9 deleted"]),
        ([TODAYS], [TODAYS, *({"id": name} for name in "abc")], ["3 lines added"]),
        (
            [{"id": name} for name in "abc"],
            [{"id": name, "headway_min": 5 + number} for number, name in enumerate("abc")],
            ["3 new headways"],
        ),
        ([], [TODAYS], ["1 line edited by hand"]),
        ([TODAYS], [], ["no edited lines"]),
    ],
)
def test_edits_are_told_by_line(before, after, words):
    assert line_changes({"lines": before}, {"lines": after}) == words


def test_a_renumbered_stop_is_no_change():
    before, after = (
        {"lines": [drawn("a", site)], "stops": [{"id": site, "lon": 8.5, "lat": 47.3}]}
        for site in ("site-1", "site-2")
    )
    assert line_changes(before, after) == []


def test_a_weeks_changes_are_told_by_period():
    other = [WEEK[0] | {"scale": 0.5}, *WEEK[1:-1]]
    changes = period_changes({"periods": WEEK}, {"periods": other})
    assert changes == ["period Sunday removed", "period Early changed"]
    assert period_changes({}, {"periods": WEEK}) == ["a week of 7 periods"]


def test_weeks_read_alike_only_where_they_are_alike():
    week, busier, busiest = (
        {"periods": [WEEK[0] | {"scale": scale}, *WEEK[1:]]} for scale in (0.4, 0.5, 0.6)
    )
    whole = "7 periods, 112 hours a week"
    assert values_of("periods", {}, week, week) == ["one", whole, whole]
    assert values_of("periods", week, busier, busiest) == [
        whole,
        f"{whole}. Against A: period Early changed",
        f"{whole}. Against A: period Early changed (not as in B)",
    ]


@pytest.mark.parametrize(
    ("key", "label"),
    [
        ("limits.max_fleet", "Fleet cap"),
        ("periods[2].hours", "Period 2, hours"),
        ("lines[3].headway_min", "Edited line 3, headway"),
        ("edit.at[1]", "The place on the line"),
        ("old_password", "Old password"),
        ("limits.max_flete", "limits.max_flete"),
    ],
)
def test_a_key_has_a_label(key, label):
    assert label_of(key) == label


def test_settings_that_conflict_are_named_by_no_key():
    document = {
        "network": {"method": "today", "goal": "buses"},
        "riding": {"rules": "nearest-stop"},
        "parameters": {"cost_per_vehicle_km": 0, "cost_per_vehicle_hr": 0},
        "limits": {"min_headway_min": 90, "min_spacing_km": 2, "max_spacing_km": 1},
        "timetable": {"service_start": "01:00", "service_end": "30:00"},
    }
    with pytest.raises(SettingsError) as refusal:
        parse_scenario(document)
    words = labelled(refusal.value.problems)
    keys = [path.split(".")[1] for path in all_settings() if "_" in path]
    assert len(refusal.value.problems) == 6
    assert [key for key in keys if key in words] == []
