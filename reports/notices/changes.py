"""A change to today's routes, in a planner's words."""

from demand.wording import in_natural_order
from optimizer.result.schema import PlanChange
from reports.notices.reader import Values


def change_text(change: PlanChange) -> str:
    if not (values := change.values):
        # An earlier format kept the sentence alone.
        return change.text
    todays = [route["name"] for route in values["today"]]
    if change.kind == "dropped":
        nearest = f" Line {values['nearest']} runs part of its way." if "nearest" in values else ""
        return f"Route {todays[0]} is withdrawn.{nearest}"
    name, long_name, minutes = (
        values["name"],
        values["long_name"],
        minutes_text(values["headway_min"]),
    )
    every = f"every {minutes} minutes"
    if change.kind == "new":
        return f"New line {name} runs from {long_name}; {every}."

    minutes_today = _todays_minutes(values["today"])
    if minutes_today != minutes:
        every += f", from {minutes_today}"
    if change.kind == "retimed":
        each_way = " each way" if minutes_today == minutes else ""
        return f"Route {name} keeps its way; {every}{each_way}."
    if change.kind == "replaced":
        verb = "merge into" if len(todays) > 1 else "gives way to"
        return f"{_routes(todays, 'Route')} {verb} new line {name}, from {long_name}; {every}."
    if change.kind == "joined":
        return (
            f"Route {todays[0]} and Route {todays[1]} join end to end, from {long_name}; {every}."
        )
    others = f" It takes over from {_routes(todays[1:], 'route')}." if todays[1:] else ""
    return f"Route {name} {in_a_row(_reshaping(values))}; {every}.{others}"


def _reshaping(values: Values) -> list[str]:
    ends = {"runs on to": values["runs_on_to"], "ends at": values["ends_at"]}
    phrases = [f"{verb} {' and '.join(places)}" for verb, places in ends.items() if places]
    if values["goes_by"]:
        phrases.append(f"goes by {values['goes_by']}")
    elif not phrases and values["leaves_out_parts"]:
        phrases.append("leaves out its detours and branches")
    if values["ran_one_way"]:
        phrases.append("runs both ways")
    return phrases or [f"keeps its way with {values['stops']} stops, from {values['todays_stops']}"]


def minutes_text(headway_min: float) -> str:
    return f"{round(headway_min, 1 if headway_min < 10 else 0):g}"


def _todays_minutes(routes: list[Values]) -> str:
    """Each route's own, where they differ."""
    minutes = {route["name"]: minutes_text(route["headway_min"]) for route in routes}
    if len(set(minutes.values())) == 1:
        return minutes[routes[0]["name"]]
    names = sorted(minutes, key=in_natural_order)
    return in_a_row([f"{minutes[name]} on route {name}" for name in names])


def in_a_row(words: list[str]) -> str:
    return " and ".join(filter(None, [", ".join(words[:-1]), words[-1]]))


def _routes(names: list[str], noun: str) -> str:
    return f"{noun}{'s' * (len(names) > 1)} {in_a_row(sorted(names, key=in_natural_order))}"
