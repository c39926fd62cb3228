"""What a file of city data leaves open."""

from collections.abc import Sequence

from demand.errors import InputError, Question


class CityQuestionError(InputError):
    """Reading cannot go on until `option`, a key of a scenario's [city], settles it."""

    def __init__(self, option: str, text: str, choices: Sequence[str] = ()) -> None:
        self.question = Question(option, text, tuple(choices))
        among = f" to one of: {', '.join(choices)}" if choices else ""
        super().__init__(f"{text} Set {option} in [city]{among}.")
