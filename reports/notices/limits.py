"""Sentences about limits: one that is broken, some that conflict, and the gain from easing one."""

from optimizer.result.schema import Conflict, LimitGain
from reports.notices.reader import Reader, Sentence, Values
from reports.notices.sentences import whole_riders_over
from reports.units import Units
from transit.ridership import NEAR_KM

# Each cap's name, and a template for an amount of it.
CAPS = {
    "max_fleet": ("The fleet cap", "{:bus|buses}"),
    "max_cost_per_hr": ("The budget", "{:money} per hour"),
    "max_cost_per_year": ("The yearly budget", "{:money} a year"),
    "max_revenue_hr_per_year": ("The cap on the year's bus-hours", "{:,} bus-hours a year"),
}
STANDARDS = {
    "vehicle_capacity": "bus capacity",
    "min_headway_min": "the shortest headway",
    "max_headway_min": "the longest headway",
    "max_spacing_km": "the widest spacing",
}


def _apart(found: float, allowed: float, digits: int) -> tuple[str, str]:
    """With more digits, if these would make two different figures read alike."""
    while digits < 4 and round(found, digits) == round(allowed, digits):
        digits += 1
    return f"{found:,.{digits}f}", f"{allowed:,.{digits}f}"


def _over_cap(**by_figure: tuple[str, int]) -> Sentence:
    """For each figure of `Usage`, a template for what is found and what is allowed, and digits."""

    def sentence(values: Values, reader: Reader) -> str:
        template, digits = by_figure[values["figure"]]
        money = f" {reader.units.currency}".rstrip()
        return template.format(*_apart(values["found"], values["allowed"], digits), money=money)

    return sentence


def _crowding(values: Values, reader: Reader) -> str:
    over = reader.format("{lines:line is|lines are} over the bus capacity of {allowed:g}", **values)
    if values["today"]:
        # The rise may be a fraction of a rider, and must not read as a new overload.
        riders, today = _apart(values["found"], values["today"], 1)
        return (
            f"{over}, and fuller than today: a bus on {values['route']} carries {riders} riders, "
            f"against {today} today."
        )
    riders = f"{whole_riders_over(values['found'], values['allowed']):,}"
    return f"{over}: the fullest bus carries {riders} riders, on {values['route']}."


def _stranding(values: Values, reader: Reader) -> str:
    served = "are served today" if values["has_today"] else "more buses would serve"
    found, _ = _apart(values["found"], values["allowed"], 1)
    return f"It strands {found}% of trips that {served}, over the limit of {values['allowed']:g}%."


def _residents_near_stop(values: Values, reader: Reader) -> str:
    found, allowed = _apart(values["found"], values["allowed"], 1)
    walk = reader.units.length(NEAR_KM[0])
    return f"{found}% of residents live within {walk} of a stop, under the limit of {allowed}%."


def _access(values: Values, reader: Reader) -> str:
    who = f'The group "{values["group"]}"' if values["group"] else "The city"
    return (
        f"{who} loses access: its people reach {values['lost_share']:.1%} fewer jobs within "
        f"{values['reach_min']} minutes than today."
    )


def _spacing(key: str) -> Sentence:
    template = "No network was found that meets {}: in this one, two lines are {found:km} apart."
    return lambda values, reader: reader.format(template, reader.setting(key), **values)


def _headway_limits(values: Values, reader: Reader) -> str:
    listed = reader.each("{name} ({headway_min:.3g} min)", values["routes"])
    template = "{:line runs|lines run} outside the headway limits: {}."
    return reader.format(template, len(values["routes"]), listed)


def _no_plan_within_caps(values: Values, reader: Reader) -> str:
    amounts = (reader.format(CAPS[key][1], least) for key, least in values["needed"].items())
    return (
        "No plan was found within the caps. To go by the leanest network that was built, it needs "
        f"at least {' and '.join(amounts)}."
    )


LIMIT_SENTENCES: dict[str, Sentence] = {
    "max_fleet": _over_cap(
        fleet=("It takes {} buses, over the fleet cap of {}.", 0),
        buses_in_service=("It keeps {} buses in service, over the {} allowed.", 1),
        bus_hr=("It takes {} bus-hours in each hour, over the {} allowed.", 1),
        vehicle_hr=("Its buses drive {} hours in each hour, over the {} allowed.", 1),
        driving_hr=("Its buses drive {} hours in each hour, over the {} allowed.", 1),
    ),
    "max_cost_per_hr": _over_cap(
        cost_per_hr=("It costs {}{money} per hour, over the budget of {}.", 0)
    ),
    "max_cost_per_year": _over_cap(
        cost_per_hr=("It costs {}{money} a year, over the budget of {}.", 0)
    ),
    "max_revenue_hr_per_year": _over_cap(
        buses_in_service=("It takes {} bus-hours a year, over the {} allowed.", 0),
        bus_hr=("It takes {} bus-hours a year, over the {} allowed.", 0),
        vehicle_hr=("Its buses drive {} hours a year, over the {} allowed.", 0),
        driving_hr=("Its buses drive {} hours a year, over the {} allowed.", 0),
    ),
    "vehicle_capacity": _crowding,
    "max_stranded_percent": _stranding,
    "min_residents_near_stop_percent": _residents_near_stop,
    "no_group_loses_access": _access,
    "within_equity_policy": "Its people-trips pass the equity threshold for: {groups:names}.",
    "min_spacing_km": _spacing("min_spacing_km"),
    "max_spacing_km": _spacing("max_spacing_km"),
    "headway_limits": _headway_limits,
    "no_plan_within_caps": _no_plan_within_caps,
}


def any_limit(key: str, values: Values, reader: Reader) -> str:
    """For a limit that has no sentence in the table."""
    template = "{} is {allowed:amount}, and the plan has {found:amount}."
    return reader.format(template, reader.opening(key), **values)


def conflict_text(conflict: Conflict, reader: Reader) -> str:
    key, *causes = conflict.limits
    if key not in CAPS:
        return _too_full(conflict, reader)
    subject, amount = CAPS[key]
    if conflict.cap is not None:
        cap = f"{round(conflict.cap, 1):,.15g}"
        subject += f" ({key} = {cap})" if reader.knows_keys else f" of {cap}"
    named = [STANDARDS[cause] + f" ({cause})" * reader.knows_keys for cause in causes]
    return (
        f"{subject} conflicts with {' and '.join(named) or 'the service standards'}: in the grid "
        f"model this demand needs at least {reader.format(amount, conflict.nearest[key])}."
    )


def _too_full(conflict: Conflict, reader: Reader) -> str:
    headway, spacing, capacity = map(reader.setting, conflict.limits)
    most_min, most_km, least_riders = (conflict.nearest[key] for key in conflict.limits)
    closest = f"{most_km:g}" if reader.knows_keys else reader.units.length(most_km)
    return (
        "The shortest headway, the closest spacing and bus capacity conflict: the busiest lines "
        f"cannot carry their riders. It needs {headway} of at most {most_min:g}, {spacing} of at "
        f"most {closest}, or {capacity} of at least {least_riders:,}."
    )


EASINGS = {
    "max_fleet": "One more bus",
    "max_cost_per_hr": "{:money} more per hour",
    "max_cost_per_year": "{:money} more a year",
    "max_revenue_hr_per_year": "{:,.0f} more bus-hours a year",
    "min_headway_min": "A shortest headway half a minute shorter",
    "max_headway_min": "A longest headway one minute longer",
    "min_spacing_km": "Lines allowed {:km} closer",
    "max_spacing_km": "Lines allowed {:km} farther apart",
    "vehicle_capacity": "Room for one more rider on a bus",
}


def gain_label(limit: str, step: float, reader: Reader) -> str:
    return reader.format(EASINGS[limit], abs(step))


def gain_sentence(gain: LimitGain, units: Units) -> str:
    reader = Reader(units)
    riders = "trade riders' time for lower spending"
    if gain.saves_passenger_hr > 0.005:
        riders = reader.format(
            "save riders {:amount} hours in each hour of service", gain.saves_passenger_hr
        )
    verdict = "comes out even"
    if abs(gain.saves_per_hr) >= 0.5:
        verb = "gains" if gain.saves_per_hr > 0 else "loses"
        verdict = reader.format("{} {:money} per hour", verb, abs(gain.saves_per_hr))
    label = gain_label(gain.limit, gain.step, reader)
    return f"{label} would {riders}. Counting time and spending, that {verdict}."
