"""Sentences about a board's conditions, coverage, ticked actions and the shapes of lines."""

from reports.notices.reader import Reader, Sentence, Values

# Each measure's label, its unit, and what a plan does that has too much of it.
SHAPES = {
    "circuity": ("Circuity", "", "wind more"),
    "overlap_percent": ("Overlap", "%", "repeat each other more"),
    "one_way_percent": ("One-way length", "%", "run one way for more of their length"),
    "spurs_per_100_km": ("Spurs", "per 100 km", "have more spurs"),
}


def shape_text(measure: str, value: float | None) -> str:
    if value is None:
        return ""
    return f"{value:.0f}" if measure.endswith("percent") else f"{value:.2f}"


def _line_shapes(values: Values, reader: Reader) -> str:
    measure = values["measure"]
    label, unit, fault = SHAPES[measure]
    plan, today, reference = (
        f"{shape_text(measure, values[side])}{' ' * (len(unit) > 1)}{unit}"
        for side in ("plan", "today", "reference")
    )
    against = f"{reference} in Madison's redesign of 2023"
    against = against if values["today"] is None else f"{today} today and {against}"
    return f"The lines {fault} than a planner's would. {label}: {plan}, against {against}."


def _place(place: Values, reader: Reader) -> str:
    if "line" in place:
        return _seldom_served(place, reader)
    text = reader.format("{name} has no stop within {within_km:km}", **place)
    road_km = place["nearest_road_km"]
    if road_km is not None and road_km > place["within_km"]:
        template = "{}, and cannot have one: the nearest road that a bus may stop on is {:km} away."
        return reader.format(template, text, road_km)
    if place["nearest_km"] is not None:
        text += reader.format(": the nearest is {nearest_km:km} away", **place)
    if road_km is None:
        return f"{text}. It takes a line that goes there, by a redesign or drawn by hand."
    return f"{text}. It takes more buses, a longer search, or a line drawn by hand and locked."


def _seldom_served(place: Values, reader: Reader) -> str:
    text = reader.format(
        "{name} is to have a bus every {max_headway_min:g} minutes, and its best is line {line}, "
        "every {headway_min:.0f}.",
        **place,
    )
    if place["shortest_min"] > place["max_headway_min"]:
        return f"{text} No headway under {place['shortest_min']:g} minutes is allowed."
    unlocking = ", and unlocking it" if place["is_locked"] else ""
    return f"{text} It takes about {place['more_buses']:.1f} more buses on that line{unlocking}."


def _closed_roads(values: Values, reader: Reader) -> str:
    listed = "; ".join(reader.format("{name} by {lines:names}", **road) for road in values["roads"])
    return (
        f"Closed roads are still used: {listed}. A redesign diverts any route that it may change. "
        "Unlock these, or edit them by hand."
    )


def _ticked_hours(values: Values, reader: Reader) -> str:
    text = reader.format(
        "The list gave {listed_hr:+,.0f} bus-hours a year for the {actions:ticked action|ticked "
        "actions}, and this run takes {found_hr:+,.0f}.",
        **values,
    )
    if values["adds_up"]:
        return text
    return text + reader.format(
        " Each was counted alone. Together their trips are chained into other blocks, which makes "
        "{idle_gap_hr:+,.0f} hours of layover and deadhead. Driving differs by "
        "{driving_gap_hr:+,.0f} hours, where two change the same route, or their trips leave at "
        "other minutes.",
        **values,
    )


BOARD_SENTENCES: dict[str, Sentence] = {
    "places": lambda values, reader: " ".join(_place(place, reader) for place in values["places"]),
    "closed_roads": _closed_roads,
    "only_add": "Service is only to be added, but these routes lose trips: {routes:names}.",
    "max_changes": (
        "It makes {found} changes to routes, over the limit of {allowed}. Each route that is "
        "diverted round a closed road is one."
    ),
    # Why there is no plan within the caps.
    "least_service_change": "That network has {percent:+.1f}% bus-hours against today.",
    "places_take_buses": lambda values, reader: "Places take part of it: {}.".format(
        reader.each(
            "{name} every {max_headway_min:g} minutes takes {buses:.1f} more buses on line {line}",
            values["places"],
        )
    ),
    "periods_keep_service": lambda values, reader: (
        f"Today's stops also keep their service in {reader.names(values['periods'])}, whose demand "
        f"is assumed. To let lines rest there, set {reader.flag('may_cut_assumed_periods')}."
    ),
    "only_add_keeps_service": "Service is only to be added, so all of today's trips stay.",
    # Settings that are not used as they were given.
    "max_changes_rounded": lambda values, reader: (
        f"{reader.opening('max_changes')} is {values['asked']:g}, which allows "
        f"{int(values['asked'])}."
    ),
    "coverage_unused": "Only a redesign spends hours on coverage, so that setting is not used.",
    "coverage_left_over": (
        "Only {spent_percent:.0f}% of the bus-hours go to coverage, and not {asked_percent:g}%. No "
        "further line was found that fits and reaches enough people, so the rest shorten headways."
    ),
    "fewer_phases": (
        "The plan is reached in {found:phase|phases}, and not {asked}: it has too few changes, or "
        "no smaller part of them was found to keep the caps."
    ),
    # The lines.
    "line_shapes": _line_shapes,
    "directions_apart": lambda values, reader: (
        "These lines run their two directions far apart, and no better way back was found: "
        f"{reader.each('{name} ({apart_km:km})', values['lines'])}."
    ),
    "search_too_short": (
        "This search was too short for its city: it made {tries:,} tries on {lines:,} lines. A "
        "longer one is likely to save more. Raise the search effort from {effort:g}."
    ),
    "search_began_again": (
        "Gridwright was upgraded during this search, and could not go on from where it was. The "
        "search began again, and is complete."
    ),
    "stopped": (
        "The run was stopped early, and this is the best plan that it had then. To be quick, it "
        "left out what it had not yet done: further timetables, the prices of limits, phases and "
        "actions. A whole run may find a better plan."
    ),
    "no_place_to_turn": lambda values, reader: (
        "No way was found for a bus to turn round where these lines end: "
        f"{reader.each('{name} at {stop}', values['ends'])}. Check them on the ground."
    ),
    "negative_lines": (
        "These new lines cost riders more than they save, but no plan without them was found that "
        "keeps the limits: {routes:names}."
    ),
    "todays_hubs_unserved": (
        "No line calls where today's buses meet: {hubs:names}. Add each as a place to keep it."
    ),
    "ticked_hours": _ticked_hours,
}
