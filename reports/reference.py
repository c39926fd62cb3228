"""Write the scenario reference page from the settings' own declarations."""

from collections.abc import Iterator

from demand.readers.options import ReadOptions
from demand.settings import Setting, settings_of
from optimizer.scenario import FORMAT_VERSION, LOCATED, SECTIONS
from optimizer.scenario.periods import MOST_PERIODS, PRESET, PeriodSettings
from optimizer.scenario.sections import PRESETS

INTRODUCTION = f"""\
# Scenario reference

A scenario is a TOML file; [examples/scenario.toml](../examples/scenario.toml) is one. The browser's
form and the API's `inputs` have the same sections and keys, with a dataset in place of the files.
Only `[demand]` is required, with either `pattern` or `flows`. An unknown key is an error. A file
may start with `format_version = {FORMAT_VERSION}`, as exported ones do.
Money is in any one currency.
[Command line](reference/command-line.md#edited-lines) describes `[[lines]]` and `[[stops]]`.

`python -m reports.reference` writes this page from the code.
"""
PERIODS = f"""\
## [[periods]]

One table for each period, and at most {MOST_PERIODS}. Or put `periods = "{PRESET}"` before the
first section. `[periods.reading]` takes the reading keys of `[demand]`, for flows of a period's
own that are laid out otherwise. See [The week](find-a-plan.md#the-week).
"""
EACH_TABLE = {
    "hubs": "place where [lines are to meet](hand-over.md#timed-transfers)",
    "places": "place that [must be served](answer-the-board.md#places-and-closed-roads)",
    "closed_roads": "road that is [shut to buses](answer-the-board.md#places-and-closed-roads)",
}


def _table(section: type) -> Iterator[str]:
    yield "| Key | Default | Allowed | Meaning |"
    yield "|---|---|---|---|"
    for name, setting in settings_of(section).items():
        yield f"| `{name}` | {_default(setting)} | {_allowed(setting)} | {setting.help} |"


def _default(setting: Setting) -> str:
    if setting.default is None:
        return ""
    return (
        f"{setting.default:g}"
        if setting.kind == "number"
        else str(setting.default).replace("False", "false").replace("True", "true")
    )


def _allowed(setting: Setting) -> str:
    if setting.kind in ("number", "numbers"):
        return f"{'a list, each ' * (setting.kind == 'numbers')}{setting.range_text} {setting.unit}"
    if setting.kind == "texts":
        return "a list of text"
    return "true, false" if setting.kind == "flag" else ", ".join(setting.choices) or "text"


def reference_page() -> str:
    lines = [INTRODUCTION]
    for name, section in SECTIONS.items():
        lines += [f"## [{name}]", "", *_table(section), ""]
        if name == "demand":
            lines += [
                "These say how the files are read. Each is also a flag of `gridwright inspect`."
            ]
            lines += ["", *_table(ReadOptions), ""]
        if name == "parameters":
            values = ", ".join(f"`{key}` {value:g}" for key, value in PRESETS["agency"].items())
            lines += [
                'The defaults are the paper\'s. `preset = "agency"` changes the defaults to round '
                f"assumptions for a present-day North American agency, in dollars: {values}. "
                "They are a starting point to edit, not findings.",
                "",
            ]
    lines += [PERIODS, *_table(PeriodSettings), ""]
    for kind in LOCATED:
        each = f"One table for each {EACH_TABLE[kind.KEY]}, and at most {kind.MOST}."
        lines += [f"## [[{kind.KEY}]]", "", each, "", *_table(kind), ""]
    return "\n".join(lines)


if __name__ == "__main__":
    print(reference_page(), end="")
