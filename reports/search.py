"""What a search or a laying came to, in the words that pages, workbooks and the terminal share."""

from optimizer.problem.objective import TIME
from optimizer.result.schema import PlanChange, Result
from optimizer.scenario import limit_setting
from reports.notices.changes import in_a_row

STOPPED = (
    "The search was stopped early, and this is the best plan that it had then. A whole search may "
    "find a better one."
)
NO_SUM = (
    "Each change is worth what riders would lose if it alone were undone, with its buses going to "
    "or coming from the other lines. Changes lean on each other, so these do not add up to the "
    "plan's saving."
)
NEEDS = {
    "coverage_percent": "coverage",
    "locked_routes": "being locked",
    "places": "a place that must be served",
    "closed_roads": "a closed road",
    "max_stranded_percent": "the trips that would be stranded without it",
    "max_riders_left_percent": "the counted riders who would be left without a stop",
    "min_residents_near_stop_percent": "the residents who are to be near a stop",
    "no_group_loses_access": "people's access to jobs",
    "vehicle_capacity": "the riders who would not fit on other buses",
}
# A smaller percentage prints as zero.
NOTICED_PERCENT = 0.05


def about_how_long(seconds: float) -> str:
    """No more exactly than an estimate deserves."""
    minutes = seconds / 60
    if minutes < 1.5:
        return "about a minute"
    if minutes < 90:
        return f"about {round(minutes) if minutes < 10 else 5 * round(minutes / 5)} minutes"
    return f"about {max(round(minutes / 60), 2)} hours"


def search_notes(result: Result) -> list[str]:
    # Results of earlier releases have no notice of it.
    is_said = any(notice.code == "stopped" for notice in result.notices)
    stopped = STOPPED if result.search and result.search.was_stopped and not is_said else ""
    return [text for text in (saving_split(result), streets_cost(result), stopped) if text]


def saving_split(result: Result) -> str:
    if result.search is None or result.against_today is None:
        return ""
    measured = "These figures are measured on points that the search did not use."
    # For the other goals the two plans spend differently, so their times cannot be subtracted.
    if result.search.retimed_saving_percent is None or result.goal != TIME:
        return measured
    # Rounded first, so that the two parts add up to the whole as printed.
    retimed = round(result.search.retimed_saving_percent, 1)
    over_week = result.week.saving_percent if result.week else None
    saving = result.against_today.saving_percent if over_week is None else over_week
    added = round(saving, 1) - retimed
    alone = f"{'save' if retimed > 0 else 'add'} {abs(retimed):.1f}%"
    alone = f"{alone} of riders' time" if retimed > 0 else f"{alone} to riders' time"
    if abs(retimed) < NOTICED_PERCENT:
        alone = "save nothing"
    routes = "Changing the routes saves no more."
    if added >= NOTICED_PERCENT:
        routes = f"Changing the routes saves {added:.1f}%{' more' if retimed > 0 else ''}."
    elif added <= -NOTICED_PERCENT:
        routes = f"Changing the routes, to keep the limits, costs {-added:.1f}%."
    return f"New headways on today's routes alone {alone}. {routes} {measured}"


def streets_cost(result: Result) -> str:
    ideal = result.ideal_grid
    if ideal is None or result.built is None:
        return ""
    percent = ideal.streets_cost_percent
    cost = f"{abs(percent):.1f}% {'longer' if percent > 0 else 'less time'} than"
    if abs(percent) < NOTICED_PERCENT:
        cost = "as long as"
    rotation = _rotation(result, ideal.street_rotation_deg)
    if result.week:
        return f"On the streets, trips take {cost} on the ideal straight grid. {rotation}"
    return (
        f"On the streets, trips take {cost} on the ideal straight grid, as riders feel it: "
        f"{result.built.weighted_min:.1f} minutes with {result.built.fleet:,} buses, against "
        f"{ideal.weighted_min:.1f} with {ideal.fleet:,}. {rotation}"
    )


def _rotation(result: Result, streets_deg: float) -> str:
    grid_deg = result.area.rotation_deg
    # A grid that is turned by a right angle runs along the same streets.
    if abs((streets_deg - grid_deg + 45) % 90 - 45) < 1:
        return f"The grid is turned by {grid_deg:z.0f}°, as the streets suggest."
    return (
        f"The streets suggest turning the grid by {streets_deg:z.0f}°, and it is turned by "
        f"{grid_deg:z.0f}°."
    )


def worth(change: PlanChange) -> str:
    minutes = round(60 * change.saves_hr)
    time = f"{'Saves' if minutes > 0 else 'Costs'} riders {abs(minutes):,} min an hour"
    time = time if minutes else "Comes out even for riders"
    buses = round(change.buses_change, 1)
    noun = "bus" if abs(buses) == 1 else "buses"
    verb = "takes" if buses > 0 else "frees"
    text = f"{time}, counting the {abs(buses):g} {noun} that it {verb}." if buses else f"{time}."
    needs = [
        NEEDS.get(key) or f"the limit on {limit_setting(key).label.lower()}"
        for key in change.needed_by
    ]
    return f"{text} It is kept for {in_a_row(needs)}." if needs else text


def losers(change: PlanChange) -> str:
    if change.losing_trips_per_hour < 0.5:
        return "Hardly anyone loses."
    near = f", most of all near {change.losers_near}" if change.losers_near else ""
    trips = round(change.losing_trips_per_hour)
    who = "1 trip an hour loses" if trips == 1 else f"{trips:,} trips an hour lose"
    return f"{who} {change.mean_loss_min:.1f} min on average{near}."
