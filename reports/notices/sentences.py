"""The sentence for each notice that is not about a limit."""

import math

from reports.notices.reader import Reader, Sentence, Values


def whole_riders_over(riders: float, capacity: float) -> int:
    """Rounded, but never down to the capacity that it is said to be over."""
    return max(round(riders), math.floor(capacity) + 1)


def _lost_trips(why: str) -> Sentence:
    def sentence(values: Values, reader: Reader) -> str:
        share = f"{values['share']:.1%}" if values["share"] > 0.001 else "under 0.1%"
        return reader.format("{trips_per_hour:amount} trips an hour ({}) {}.", share, why, **values)

    return sentence


def _with_routes(template: str, each_route: str = "") -> Sentence:
    """The template may use `count`, and `listed` for the routes, each written as `each_route`."""

    def sentence(values: Values, reader: Reader) -> str:
        routes = values["routes"]
        listed = reader.each(each_route, routes) if each_route else reader.names(routes)
        return reader.format(template, count=len(routes), listed=listed, **values)

    return sentence


def _side_rounded(values: Values, reader: Reader) -> str:
    if reader.knows_keys:
        template = (
            "{side} = {asked_km:g} is not a whole number of {cell_km:g} km cells, so it is "
            "{used_km:g}."
        )
        return reader.format(template, **values)
    template = (
        "{} of {asked_km:km} is not a whole number of cells of {cell_km:km}, so it is {used_km:km}."
    )
    return reader.format(template, reader.opening(values["side"]), **values)


def _crowded_today(values: Values, reader: Reader) -> str:
    capacity, routes = values["capacity"], values["routes"]
    loads = (f"{whole_riders_over(r['riders'], capacity):,} on route {r['name']}" for r in routes)
    return (
        f"In the model, buses carry more than {capacity:g} riders on {len(routes)} of today's "
        f"routes: {reader.names(loads)}. If they do not in life, the demand's scale may be too "
        "high."
    )


def _many_buses(values: Values, reader: Reader) -> str:
    finding = "far more than any agency runs on so little land"
    if values["times_today"]:
        finding = f"{values['times_today']:.0f} times today's fleet"
    text = (
        f"{values['buses']:,} buses is {finding}. Check the demand's scale: it says that "
        f"{values['trips_per_hour']:,.0f} people take the bus in one hour."
    )
    if values["has_slow_walkers"]:
        text += " The paper's slow walkers and cheap buses add to it: try the present-day preset."
    return text


def _too_few_lines(finding: str) -> Sentence:
    def sentence(values: Values, reader: Reader) -> str:
        cause = "Too few trips, or too low a value of time, leave few lines worth running."
        if values["is_capped"]:
            cause = "The cap is probably too tight for this much demand or land."
        return f"{reader.format(finding, **values)} {cause}"

    return sentence


def _lines_bridge(values: Values, reader: Reader) -> str:
    listed = reader.each("{name} ({bridge_km:km})", values["lines"])
    template = "{:line bridges|lines bridge} more than {:km} outside the outline: {}."
    return reader.format(template, len(values["lines"]), values["over_km"], listed)


def _lines_rest(values: Values, reader: Reader) -> str:
    resting = ", ".join(f"{period['lines']} in {period['name']}" for period in values["periods"])
    return (
        f"Some lines rest where their buses save riders more time on others: {resting}. That is "
        "only as sound as those periods' demand."
    )


def _headways_assumed(values: Values, reader: Reader) -> str:
    rule = "as today's buses are" if values["has_today"] else "with the number of trips"
    return (
        f"Outside {values['design_period']}, new lines are thinned {rule}, unless a headway is "
        f"set for the period: {reader.names(values['routes'])}."
    )


SENTENCES: dict[str, Sentence] = {
    "remark": "{text}",
    # The area and the demand.
    "trips_beyond_stops": _lost_trips(
        "have an end beyond a walk of today's stops, and are left out of every figure"
    ),
    "trips_outside_outline": _lost_trips(
        "have an end outside the outline, and are left out of every figure"
    ),
    "trips_outside_area": _lost_trips("have an end outside the area or its outline"),
    "trips_need_transfers": _lost_trips(
        "are unserved: inside this outline they would need over two transfers"
    ),
    "side_rounded": _side_rounded,
    "outline_needs_map": "No outline is used: one can be found only for demand on a map.",
    "rotation_needs_map": lambda values, reader: (
        f"{reader.opening('rotation_deg')} has no effect, because this area is not on a map."
    ),
    # A plan that is far from ordinary practice.
    "crowded_today": _crowded_today,
    "no_service": "No buses run, so only trips that are short enough to walk are served.",
    "few_riders": (
        "A bus picks up {riders_per_bus_hr:.1f} riders an hour, where 15 to 80 is usual. The "
        "demand's scale is probably too low, or it lies elsewhere."
    ),
    "bunching": (
        "{lines:line runs|lines run} more often than every {headway_min:g} minutes, which buses "
        "cannot keep up. Check that the demand is scaled to one hour, or set a shortest headway."
    ),
    "many_buses": _many_buses,
    "many_unserved": _too_few_lines("{share:.0%} of trips are unserved."),
    "long_walks": _too_few_lines("The average walk to a stop takes {walk_min:.0f} minutes."),
    "counted_riders_cut": _with_routes(
        "Service is cut on routes that carry far more riders in life than in the model: {listed}. "
        "The demand may lack their riders, such as students. Try locking them.",
        "{name} ({counted:.0%} of counted boardings, {modelled:.0%} of modelled)",
    ),
    # Grids.
    "lines_bridge": _lines_bridge,
    "empty_lines": (
        "{lines:line carries|lines carry} nobody, with {buses:bus|buses}. Such lines are kept for "
        "the widest spacing, or so that other lines have stops."
    ),
    "far_from_model": (
        "The built network's total cost is {share:+.0%} from the model's. With so few lines or so "
        "tight a cap, the model is a poor guide, and its proof says little here."
    ),
    "no_route_on_lines": "On the built lines, {trips_per_hour:,.0f} trips an hour have no route.",
    "lines_left_out": (
        "The plan leaves out {lines:line|lines} of the design that hardly anyone would ride."
    ),
    "kept_routes_empty": (
        "The grid keeps {routes} of today's routes beside it, but the nearest-stop rules put "
        "nobody on kept routes. Let riders choose, to count them."
    ),
    # Headways, and the week.
    "headways_off_menu": _with_routes(
        "{count:route keeps|routes keep} today's headway, which is off the menu or outside the "
        "headway limits: {listed}. That happens where a route runs one way only, or the buses to "
        "change it are lacking.",
        "{name} ({headway_min:.3g} min)",
    ),
    "lines_rest": _lines_rest,
    "no_yearly_cap": (
        "Nothing limits the week's hours, so quiet periods use as many buses as the peak may. Set "
        "a yearly budget, or yearly bus-hours."
    ),
    "off_peak_routes_withdrawn": lambda values, reader: (
        "The plan's lines also take the place of the routes that run only outside the busiest "
        f"period: {', '.join(values['routes'])}."
    ),
    # Lines that were edited by hand.
    "edited_lines_unused": (
        "This network does not use the scenario's {lines:line|lines} edited by hand."
    ),
    "locked_routes_changed": (
        "These routes are locked, or are not buses, and yet the edited lines change them or leave "
        "them out: {routes:names}. List each by its id alone to run it as today."
    ),
    "lines_straight": _with_routes(
        "{count:line runs|lines run} straight, and not along roads: {listed}."
    ),
    "riders_unseen": (
        "Riders beyond the demand's reach are not counted, so what they lose on these changed or "
        "deleted routes is unknown: {routes:names}."
    ),
    "headways_assumed": _headways_assumed,
    "other_routes_as_today": (
        "Routes that run only outside the design hours are not shown for editing, and run as "
        "today: {routes:names}."
    ),
    "unknown_periods": (
        "Some lines have headways for periods that the scenario lacks, and those are not used: "
        "{periods:names}."
    ),
    # Why there is no plan, or none that is new.
    "no_better_network": (
        "Nothing better than today's network was found within the limits, so this is today's."
    ),
    "no_better_routes": (
        "No better routes were found within the limits, so these are today's, with new headways."
    ),
    "no_better_headways": (
        "No better headways were found within the limits, so this is today's network."
    ),
    "nothing_to_search": "There is no line that the search may change or lay.",
    "no_line_laid": "No line of the grid could be laid. Do the streets cover the demand?",
}
