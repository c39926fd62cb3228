"""Answering the reader's questions, and saying what the counts are."""

from playwright.sync_api import expect

from tests.browser.conftest import press
from tests.browser.test_first_run import upload
from tests.demand.readers.test_several_files import ACROSS_THE_LINE, AUX, BLOCKS, MAIN, crosswalk
from tests.support.files import geojson, put


def test_lodes_in_two_files_gets_a_scale_that_can_be_changed_later(browse, suite, tmp_path):
    page = browse(suite, "admin")
    flows = [put(tmp_path, "main.csv", MAIN), put(tmp_path, "aux.csv", AUX)]
    zones = [
        put(tmp_path, "here.csv", crosswalk(BLOCKS)),
        put(tmp_path, "there.csv", crosswalk([ACROSS_THE_LINE])),
    ]
    upload(page, "Twostate", flows, zones)
    expect(page.get_by_label("What do the 65 counts stand for?")).to_have_value("commuters")
    riders = page.locator("[data-riders]")
    expect(riders).to_have_text("2.3")
    expect(riders).to_be_in_viewport()
    page.get_by_label("counts stand for").select_option("day-transit")
    expect(riders).to_have_text("6.5")
    press(page, "Save dataset")

    press(page, "Change the scale")
    expect(riders).to_have_text("6.5")
    page.get_by_label("daily ridership").fill("1300")
    expect(riders).to_have_text("130")
    press(page, "Save scale")
    expect(page.get_by_text("Times a scale of 2, that makes 130 bus trips")).to_be_visible()


def test_one_question_after_another_is_answered_on_the_page(browse, suite, tmp_path):
    page = browse(suite, "admin")
    rows = [["01", "02", 2016, 5], ["", "02", 2021, 7], ["", "03", 2016, 1], ["", "03", 2021, 2]]
    flows = put(tmp_path, "pivot.csv", [["o", "d", "année", "trips"], *rows])
    upload(page, "Pivoton", flows, put(tmp_path, "z.geojson", geojson()))
    for label, answer in (("Blank zones are", "as-above"), ("Only rows where", "année=2021")):
        page.locator(".ask").get_by_label(label).select_option(answer)
        press(page, "Confirm")
    expect(page.get_by_label("What do the 9 counts stand for?")).to_be_visible()


def test_times_in_utc_are_offered_the_citys_time_zone(browse, suite, tmp_path):
    page = browse(suite, "admin")
    flows = put(tmp_path, "taps.csv", [["time", "o", "d"], ["2024-03-04T13:10:00Z", "01", "02"]])
    upload(page, "Zuluville", flows, put(tmp_path, "z.geojson", geojson()))
    page.get_by_label("Hours", exact=True).fill("7-8")
    press(page, "Read again")
    expect(page.locator(".ask").get_by_label("Local time zone")).to_have_value("America/Chicago")
    press(page, "Confirm")
    expect(page.get_by_label("counts stand for")).to_have_value("hour-transit")
