"""An action on today's service, in a planner's words."""

from optimizer.result.schema import Action
from reports.notices.changes import in_a_row, minutes_text

SENTENCES = {
    "more_often": "Run route {name} more often: {periods}.",
    "less_often": "Run route {name} less often: {periods}.",
    "later": "Run route {name} later: {periods}.",
    "new_day": "Run route {name} on another day: {periods}.",
    "earlier_end": "End route {name} earlier, with no service in {times}.",
    "no_day": "Stop running route {name} in {times}.",
    "withdraw": "Withdraw route {name}.",
    "extend": "Extend route {name} to {end}.",
    "shorten": "Shorten route {name}, to end at {end}.",
    "new_line": "Add line {name} from {start} to {end}, every {headway_min:g} minutes at the peak.",
}


def action_text(action: Action) -> str:
    periods = action.values.get("periods", [])
    phrases = []
    for period in periods:
        phrase = f"{period['name']} every {minutes_text(period['headway_min'])} minutes"
        todays_min = period["todays_headway_min"]
        phrases.append(f"{phrase}, from {minutes_text(todays_min)}" if todays_min else phrase)
    words = {"periods": "; ".join(phrases)}
    if periods:
        words["times"] = in_a_row([f'"{period["name"]}"' for period in periods])
    return SENTENCES[action.kind].format(**action.values | words)
