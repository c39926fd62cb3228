"""The sentence for each notice about a timetable."""

from reports.notices.reader import Reader, Sentence, Values

DAY_WORDS = {"weekdays": "weekdays", "saturday": "Saturdays", "sunday": "Sundays"}
WHY_NO_BLOCKS = {
    "none": "gives no block for some or all of its buses' trips",
    "one_per_trip": "gives each trip a block of its own",
    "overlapping": "has blocks whose trips overlap, so they cannot be buses",
}
WHY_MISSED = {
    "headway": "runs every {headway_min:.3g} minutes, which does not fit the pulse",
    "other_hub": "is timed for {other}",
    "other_stops": "calls there on only some of its trips",
}


def _days(kinds: list[str]) -> str:
    if len(kinds) == len(DAY_WORDS):
        return "every day"
    return "on " + " and ".join(DAY_WORDS[kind] for kind in kinds)


def _blocks_made(values: Values, reader: Reader) -> str:
    why = " ".join(f"{feed['name']} {WHY_NO_BLOCKS[feed['why']]}." for feed in values["feeds"])
    return (
        f"{why} Today's buses are counted from the fewest blocks that could run those trips, so "
        "the real fleet may be larger."
    )


def _hub_missed(values: Values, reader: Reader) -> str:
    kept = [line["name"] for line in values["lines"] if line["reason"] not in WHY_MISSED]
    lines = []
    for line in (line for line in values["lines"] if line["reason"] in WHY_MISSED):
        when = f" ({', '.join(line['periods'])})" if line["periods"] else ""
        lines.append(
            f"Line {line['name']} {reader.format(WHY_MISSED[line['reason']], **line)}{when}."
        )
    if kept:
        lines.append(f"These keep today's trips, which leave at other times: {', '.join(kept)}.")
    opening = "Not all lines meet at {hub} every {every_min:g} minutes."
    return " ".join([reader.format(opening, **values), *lines])


def _hub_unused(values: Values, reader: Reader) -> str:
    found = "Only one line leaves" if values["lines"] else "No line leaves"
    return (
        f"{found} from within 200 m of the hub {values['hub']}, so nothing meets there. Check its "
        "position."
    )


def _slower_than_today(values: Values, reader: Reader) -> str:
    def change(share: float) -> str:
        return f"{abs(share):.1%} {'longer' if share > 0 else 'less'}"

    return (
        f"On timetables this plan is slower than today: trips take {change(values['share'])} for "
        f"riders who just turn up, and {change(values['planned_share'])} for those who read the "
        "timetable first."
    )


TIMETABLE_SENTENCES: dict[str, Sentence] = {
    "blocks_made": _blocks_made,
    "feed_not_whole": (
        "{feeds:names} was stored without its blocks, and its original file could not be read "
        "again. Today's buses are counted from the fewest blocks that could run it. Upload it anew."
    ),
    "too_many_trips": (
        "A day has {trips:,} trips, and a timetable is made for at most {most:,}. The buses, cost "
        "and saving are estimates by frequencies."
    ),
    "same_service_all_day": lambda values, reader: reader.format(
        "With no periods, the timetable runs {lines:new or changed line|new or changed lines} at "
        "the design hours' headways from {hours}, {}. Add periods to plan the other hours.",
        _days(values["days"]),
        **values,
    ),
    "trips_outside_periods": (
        "{trips_per_week:,} of today's trips a week start outside every period, on routes that the "
        "plan replaces, and so are not in its timetable. Riders who need them count as slower. "
        "Widen the periods to plan those hours."
    ),
    "days_without_periods": lambda values, reader: (
        f"Buses run {_days(values['days'])} today, but no period covers that, so the timetable "
        "has no trips then."
    ),
    "variants_without_trips": (
        "Some variants have too small a share of their route's departures to get a trip, and some "
        "of their stops lose all service: {routes:names}."
    ),
    "todays_hubs": lambda values, reader: (
        "Today's buses are timed to meet, and the plan's new trips are not held to that: "
        + reader.each("{name} ({lon:.4f}, {lat:.4f}) every {every_min:g} minutes", values["hubs"])
        + ". Add each as a hub to keep it."
    ),
    "hub_missed": _hub_missed,
    "hub_unused": _hub_unused,
    "slower_than_today": _slower_than_today,
    "quick_running": (
        "On the roads that buses use today, the new lines are {quicker_percent:.0f}% quicker than "
        "those. That gives {part_percent:.1f} points of the saving. Check the cruising speed, the "
        "stop delay and any running times that were typed in."
    ),
}
