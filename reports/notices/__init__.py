"""Put a result's notices into words. This is the one place where they become sentences."""

from optimizer.notices import ALERT, Notice
from optimizer.result.schema import Result
from reports.notices.actions import action_text
from reports.notices.board import BOARD_SENTENCES
from reports.notices.changes import change_text
from reports.notices.counts import COUNT_SENTENCES
from reports.notices.limits import LIMIT_SENTENCES, any_limit, conflict_text, gain_label
from reports.notices.reader import Reader
from reports.notices.sentences import SENTENCES
from reports.notices.timetables import TIMETABLE_SENTENCES

__all__ = ["Reader", "text_of", "worded"]

_ALL_SENTENCES = (
    SENTENCES | LIMIT_SENTENCES | TIMETABLE_SENTENCES | COUNT_SENTENCES | BOARD_SENTENCES
)


def worded(result: Result, reader: Reader) -> Result:
    """With every sentence written for this reader, whether or not it had them before."""

    def with_text(notices: list[Notice]) -> list[Notice]:
        return [notice.model_copy(update={"text": text_of(notice, reader)}) for notice in notices]

    notices, reasons = with_text(result.notices), with_text(result.reasons)
    conflicts = [
        c.model_copy(update={"message": conflict_text(c, reader)}) for c in result.conflicts
    ]
    why = [reason.text for reason in reasons] or [conflict.message for conflict in conflicts]
    update: dict[str, object] = {
        "notices": notices,
        "reasons": reasons,
        "message": " ".join(why),
        "warnings": [notice.text for notice in notices],
        "alerts": [notice.text for notice in notices if notice.severity == ALERT],
        "conflicts": conflicts,
        "prices": [
            g.model_copy(update={"label": gain_label(g.limit, g.step, reader)})
            for g in result.prices
        ],
        "changes": [c.model_copy(update={"text": change_text(c)}) for c in result.changes],
        "phases": [
            phase.model_copy(update={"violations": with_text(phase.violations)})
            for phase in result.phases
        ],
    }
    if result.actions:
        ranked = [a.model_copy(update={"text": action_text(a)}) for a in result.actions.ranked]
        update["actions"] = result.actions.model_copy(update={"ranked": ranked})
    result = result.model_copy(update=update)
    # An earlier format has its problems as sentences alone, period by period.
    return (
        result.with_problems(lambda violation: violation.text)
        if result.format_version > 2
        else result
    )


def text_of(notice: Notice, reader: Reader) -> str:
    sentence = _ALL_SENTENCES.get(notice.code)
    if sentence is None:
        text = any_limit(notice.code, notice.values, reader)
    elif isinstance(sentence, str):
        text = reader.format(sentence, **notice.values)
    else:
        text = sentence(notice.values, reader)
    if period := notice.values.get("period"):
        text = f"{period}: {text}"
    if others := notice.values.get("also_in"):
        where = "every other period" if notice.values["in_all"] else reader.names(others)
        text += f" Likewise in {where}."
    return text
