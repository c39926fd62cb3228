"""A result's whole network as a GTFS feed: its timetable if it has one, or else frequencies."""

import datetime

from optimizer.result.upgrade import AnyResult, read_result
from optimizer.scenario import Scenario
from optimizer.scenario.sections import SERVICE_DAYS, TimetableSettings, time_zones
from optimizer.scenario.sections.timetable import FREQUENCIES
from reports.exports.tables import built_of
from transit.gtfs.writing import Publication, write_feed
from transit.gtfs.writing_trips import write_timetables
from transit.hours import Hours
from transit.periods import Period


def stated_time_zone(result: AnyResult, scenario: Scenario) -> str | None:
    """The scenario's, or else that of today's feed."""
    today = read_result(result).feed
    todays_zone = today.time_zone if today and today.time_zone in time_zones() else None
    return scenario.timetable.time_zone or todays_zone


def time_zone(result: AnyResult, scenario: Scenario) -> str:
    """With none stated, the whole-hour zone of the longitude. Its sign is POSIX's: west is plus."""
    hours_east = round((read_result(result).area.centre_lon or 0) / 15)
    return stated_time_zone(result, scenario) or f"Etc/GMT{-hours_east:+d}"


def feed(result: AnyResult, scenario: Scenario) -> bytes:
    result, timetable = read_result(result, scenario), scenario.timetable
    start_date = timetable.start_date or datetime.date.today().isoformat()
    publication = Publication(
        agency_name=timetable.agency_name,
        agency_url=timetable.agency_url,
        time_zone=time_zone(result, scenario),
        first_day=datetime.date.fromisoformat(start_date),
        is_named=timetable.agency_name != TimetableSettings.agency_name,
    )
    if (schedule := result.schedule) and timetable.export != FREQUENCIES:
        details = schedule.details.as_details()
        return write_timetables(schedule.as_timetables(), schedule.as_stops(), details, publication)
    if result.periods:
        pairs = zip(scenario.periods, result.periods, strict=True)
        return write_feed(
            [(settings.period, part.as_network()) for settings, part in pairs], publication
        )
    days = tuple(range(SERVICE_DAYS[timetable.service_days]))
    all_day = Period("", days, Hours(*timetable.span_min))
    return write_feed([(all_day, built_of(result, scenario).as_network())], publication)


def phase_feed(number: int, result: AnyResult, scenario: Scenario) -> bytes:
    """Phases count from 1. Each has every trip, whatever form the plan's own feed takes."""
    result = read_result(result, scenario)
    schedule = result.phases[number - 1].schedule or result.schedule
    return feed(
        result.model_copy(update={"schedule": schedule}), scenario.changed("timetable", export=None)
    )
