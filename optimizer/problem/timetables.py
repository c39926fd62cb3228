"""When a plan's timetable runs and is measured, the rules of its blocks, and today's timetable."""

import datetime
from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache

from optimizer.scenario import Scenario
from optimizer.scenario.sections import SERVICE_DAYS
from transit.gtfs.days import ALL_DAY_S, dates_for
from transit.gtfs.feed import Feed
from transit.gtfs.timetables import feed_day
from transit.hours import Hours
from transit.periods import KINDS_OF_DAY, kinds_among
from transit.streets.model import Streets
from transit.timetable.blocks import BlockRules, with_blocks
from transit.timetable.bus_use import BusDay
from transit.timetable.deadheads import Deadheads
from transit.timetable.periods import PeriodTimetables
from transit.trips import Timetable

USUAL_LAYOVER_SHARE = 0.1
MOST_TRIPS_A_DAY = 60_000


@dataclass(frozen=True)
class Span:
    """A period's buses are counted in its `hours`, and its riders set out in its `wishes`.

    Both are on the `kinds` of day. Its new lines run in the `service` hours of `service_kinds`.
    """

    hours: Hours
    wishes: Hours
    kinds: tuple[str, ...]
    service: Hours
    service_kinds: tuple[str, ...]

    def timetables(self, day_of: Callable[[str], BusDay]) -> PeriodTimetables:
        """`day_of` gives a kind of day's timetable."""
        weights: Counter[BusDay] = Counter()
        for kind in self.kinds:
            weights[day_of(kind)] += len(KINDS_OF_DAY[kind])
        return PeriodTimetables(dict(weights), self.hours, self.wishes)


def spans_of(scenario: Scenario, date: datetime.date | None) -> list[Span]:
    """For each of the scenario's periods, or else for its design hours on the feed's date."""
    if scenario.periods:
        periods = [(s.period.hours, kinds_among(s.period.days)) for s in scenario.periods]
        return [Span(hours, hours, kinds, hours, kinds) for hours, kinds in periods]
    hours, (start_min, end_min) = (
        Hours.parse(scenario.timetable.design_hours),
        scenario.timetable.span_min,
    )
    # Trips that set out in the first half end before today's peak service does.
    wishes = Hours(hours.start_min, (hours.start_min + hours.end_min + 1) // 2)
    service = Hours(min(start_min, hours.start_min), max(end_min, hours.end_min))
    day = date.weekday() if date else 0
    days = (*range(SERVICE_DAYS[scenario.timetable.service_days]), day)
    return [Span(hours, wishes, kinds_among((day,)), service, kinds_among(days))]


def block_rules(scenario: Scenario, streets: Streets | None, *, has_feed: bool) -> BlockRules:
    """Before today's layover is known. With a feed, a share replaces a preset's flat layover."""
    settings, parameters = scenario.timetable, scenario.parameters
    share = USUAL_LAYOVER_SHARE * has_feed
    if settings.layover_percent is not None:
        share = settings.layover_percent / 100
    layover_min = parameters.layover_min * (not has_feed or parameters.is_stated("layover_min"))
    deadheads = Deadheads(settings.deadhead_kmh, streets)
    return BlockRules(share, layover_min, settings.interline, deadheads)


@dataclass(frozen=True)
class TodaysWeek:
    """The feeds' own trips on each kind of day, with blocks by the `rules` where they have none."""

    feeds: tuple[Feed, ...]
    date: datetime.date
    rules: BlockRules

    def date_of(self, kind: str) -> datetime.date:
        return _date_of(self.feeds, self.date, kind)

    @cached_property
    def trips_a_day(self) -> int:
        days = [self.date_of(kind).toordinal() for kind in KINDS_OF_DAY]
        by_day = (sum(f.departures_on(day, *ALL_DAY_S).sum() for f in self.feeds) for day in days)
        return round(max(by_day))

    def blocks_lacking(self, kind: str) -> dict[str, str]:
        return _feed_day(self.feeds, self.date_of(kind)).blocks_lacking

    def day(self, kind: str) -> BusDay:
        return _bus_day(self.feeds, self.date_of(kind), self.rules)

    def in_span(self, span: Span) -> PeriodTimetables:
        return _in_span(self, span)

    def with_layover_of(self, span: Span) -> "TodaysWeek":
        """With today's share of layover, where the feeds' own blocks show that to be less."""
        own_blocks = span.timetables(lambda kind: _feeds_own_blocks(self.feeds, self.date_of(kind)))
        share = own_blocks.rest_share
        if share is None or share >= self.rules.layover_share:
            return self
        return replace(self, rules=replace(self.rules, layover_share=share))


def timetable_on(feeds: tuple[Feed, ...], date: datetime.date, rules: BlockRules) -> Timetable:
    """With blocks by the `rules` where the feeds have none."""
    return _bus_day(feeds, date, rules).timetable


@lru_cache(maxsize=12)
def _date_of(feeds: tuple[Feed, ...], date: datetime.date, kind: str) -> datetime.date:
    """Kinds of day with the very same service get one date, and so one timetable."""
    dates = {k: next(iter(dates_for(feeds, date, days[:1]))) for k, days in KINDS_OF_DAY.items()}

    def services(day: datetime.date) -> list[list[bool]]:
        return [feed.calendar.runs_on(day.toordinal()).tolist() for feed in feeds]

    return next(day for day in dates.values() if services(day) == services(dates[kind]))


_feed_day = lru_cache(maxsize=6)(feed_day)


@lru_cache(maxsize=3)
def _feeds_own_blocks(feeds: tuple[Feed, ...], date: datetime.date) -> BusDay:
    return BusDay(_feed_day(feeds, date).timetable, Deadheads())


@lru_cache(maxsize=6)
def _bus_day(feeds: tuple[Feed, ...], date: datetime.date, rules: BlockRules) -> BusDay:
    found = _feed_day(feeds, date)
    timetable = found.timetable
    if found.blocks_lacking:
        timetable = with_blocks(timetable.trips, rules, timetable)
    return BusDay(timetable, rules.deadheads)


@lru_cache(maxsize=16)
def _in_span(week: TodaysWeek, span: Span) -> PeriodTimetables:
    return span.timetables(week.day)
