"""What a planner should know about a result, as data. `reports.notices` puts it into words."""

from collections.abc import Iterable
from typing import Any

from transit.evaluation import Record

NOTE, ALERT, VIOLATION = "note", "alert", "violation"
REMARK = "remark"
# With this share of the trips left out, the answer is about a different city.
LARGE_LOSS_SHARE = 0.1


class Notice(Record):
    """An alert changes how the answer should be read, and a violation is a broken limit.

    Each value has its unit in its name. `text` is empty until the notice is worded.
    """

    code: str
    severity: str = NOTE
    values: dict[str, Any] = {}
    text: str = ""

    def with_values(self, **values: Any) -> "Notice":
        return self.model_copy(update={"values": self.values | values})


def note(code: str, **values: Any) -> Notice:
    return Notice(code=code, values=values)


def alert(code: str, **values: Any) -> Notice:
    return Notice(code=code, severity=ALERT, values=values)


def remark(text: str, severity: str = NOTE) -> Notice:
    """A sentence that a file's reader or a solver wrote. It is passed on as it is."""
    return Notice(code=REMARK, severity=severity, values={"text": text}, text=text)


def remarks(texts: Iterable[str]) -> list[Notice]:
    return [remark(text) for text in texts]
