"""The tiny town's figures, as words, sheets and a map."""

import json
from functools import cache

import pytest
import shapely

from demand.errors import InputError
from reports import people_wording as wording
from reports.exports import EXPORTS, export
from reports.exports.people import people_sheets
from reports.people_rows import band_label
from reports.units import NO_UNITS, Units
from tests.optimizer.people.town import HOMES, plan_figures, tiny_town
from tests.support.solving import solved
from tests.transit.roads.maps import on_map


@cache
def planned():
    people = plan_figures(tiny_town())
    return solved(tiny_town("today")).model_copy(update={"people": people})


def test_the_summary_leads_with_a_limit_that_tells_networks_apart():
    assert wording.summary(planned().people, Units(miles=True)) == [
        "The average resident reaches 930 jobs within 30 minutes, 615.4% more than today.",
        "Frequent service is within ¼ mile of 20% of residents, against 0% today.",
        "Trips get over a minute faster for 80% of residents, and over a minute slower for 20%.",
        "The plan leaves 100 residents who have a stop within ½ mile today without one.",
    ]


def test_a_flag_names_the_group_and_its_widest_gap():
    assert wording.flag_sentences(planned().people, NO_UNITS)[0] == (
        "“No car” fares worse than everyone else on 11 figures. The widest gap is in “Jobs within "
        "30 min, median resident”: no change for the group, and +500.0% for the others."
    )


def test_the_bands_read_from_most_gained_to_most_lost():
    labels = [band_label(band) for band in planned().people.bands]
    assert labels[::3] == ["10 min or more faster", "About the same", "Over 10 min slower"]
    assert labels[1::4] == ["5 to 10 min faster", "5 to 10 min slower"]


def test_the_sheets_hold_the_figures_as_numbers():
    sheets = people_sheets(planned(), NO_UNITS)
    label = "Jobs within 45 min, average resident"
    assert ["Residents", label, "", 1130, 970] in sheets["People"]
    assert ["Jobs", "Within 400 m of frequent service", "%", 0, 96] in sheets["People"]
    assert ["No car", 100, label, "", 1010, 250, 1160, 1150, -74.4, "yes"] in sheets["Groups"]
    assert ["Lose their stop, around Stop 6 6", 100, 20] in sheets["Winners and losers"]


def test_the_map_has_a_square_around_each_home_with_its_figures():
    layer = json.loads(export("people.geojson", planned(), tiny_town().scenario))
    north = shapely.Point(on_map([HOMES[2]])[0])
    shapes = [shapely.geometry.shape(own["geometry"]) for own in layer["features"]]
    (found,) = (n for n, shape in enumerate(shapes) if shape.buffer(1e-5).covers(north))
    figures = layer["features"][found]["properties"]
    assert (figures["jobs_45_change"], figures["losing_stop"]) == (-1000, 100)
    assert all(shape.exterior.is_ccw for shape in shapes)
    assert layer["figures"]["groups"][0]["members"]["name"] == "No car"


def test_a_result_without_people_has_no_sheets_and_no_map_of_them():
    result = planned().model_copy(update={"people": None})
    assert people_sheets(result, NO_UNITS) == {}
    assert EXPORTS["people.geojson"].is_empty(result)
    with pytest.raises(InputError, match="has no people"):
        export("people.geojson", result, tiny_town().scenario)
