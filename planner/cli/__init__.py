"""The `gridwright` command. Each command imports what it needs, so that all start quickly."""

import argparse
import importlib
import os
import sys
from collections.abc import Sequence
from pathlib import Path

from demand.counts.settings import COUNT_OPTIONS, PREFIX, CountSettings
from demand.errors import InputError
from demand.readers.options import ReadOptions
from demand.settings import settings_of
from optimizer import __version__
from transit.streets.settings import PREFIX as STREETS_PREFIX
from transit.streets.settings import STREET_OPTIONS, StreetSettings

DONE, NO_DESIGN, BAD_INPUT, INTERRUPTED = 0, 1, 2, 130


def main(arguments: Sequence[str] | None = None) -> int:
    # Work is spread over processes here, and BLAS's own threads would only crowd them.
    for name in ("OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS"):
        os.environ.setdefault(name, "1")
    arguments = list(sys.argv[1:] if arguments is None else arguments)
    if arguments[:1] == ["manage"]:
        arguments.insert(1, "--")
    options = _parser().parse_args(arguments)
    if getattr(options, "data_dir", None):
        os.environ["GRIDWRIGHT_DATA_DIR"] = str(options.data_dir.expanduser().resolve())
    try:
        module = importlib.import_module(f"planner.cli.{options.module}")
        return getattr(module, options.command.replace("-", "_"))(options)
    except (InputError, OSError) as error:
        print(f"gridwright: {error}", file=sys.stderr)
        return BAD_INPUT
    except KeyboardInterrupt:
        return INTERRUPTED


def _add_city_flags(
    command: argparse.ArgumentParser, section: type, names: Sequence[str], prefix: str
) -> None:
    """A flag for each of these keys of a scenario's [city], without their prefix."""
    for name in names:
        setting = settings_of(section)[name]
        command.add_argument(
            "--" + name.removeprefix(prefix).replace("_", "-"),
            action="append" if setting.kind == "texts" else "store",
            metavar="|".join(setting.choices) or None,
            help=setting.help,
        )


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="gridwright", description="Plan a city's bus lines and headways, beside today's."
    )
    parser.add_argument("--version", action="version", version=f"gridwright {__version__}")
    commands = parser.add_subparsers(dest="command", required=True, metavar="COMMAND")

    def add(name: str, module: str, help: str) -> argparse.ArgumentParser:
        command = commands.add_parser(name, help=help, description=help)
        command.set_defaults(module=module)
        if module != "operate":
            command.add_argument("--json", action="store_true", help="print one JSON document")
        elif name != "manage":
            command.add_argument(
                "--data-dir", type=Path, metavar="DIR", help="default: ~/.local/share/gridwright"
            )
        return command

    serve = add("serve", "operate", "Start the database, a worker and the web server.")
    serve.add_argument("--port", type=int, default=8000, help="default: 8000")
    serve.add_argument("--host", default="127.0.0.1", help="default: this machine only")
    serve.add_argument("--no-worker", action="store_true", help="workers run elsewhere")

    solve = add("solve", "solve", "Design one network from a scenario file, with no database.")
    solve.add_argument("scenario", type=Path, metavar="SCENARIO.toml")
    solve.add_argument("--solver", metavar="NAME", help="default: the file's, or gp")
    solve.add_argument("--out", type=Path, metavar="DIR", help="write the result and its exports")

    inspect = add("inspect", "inspect", "Show how a demand file is read.")
    inspect.add_argument("flows", type=Path, nargs="+", metavar="FLOWS", help="one or several")
    inspect.add_argument(
        "--zones", type=Path, action="append", metavar="FILE", help="where the zones lie"
    )
    for name, setting in settings_of(ReadOptions).items():
        inspect.add_argument(
            "--" + name.replace("_", "-"),
            type=float if setting.kind == "number" else str,
            metavar="|".join(setting.choices) or None,
            help=setting.help.replace("%", "%%"),
        )

    feed = add("inspect-feed", "inspect_feed", "Show how a GTFS feed is read.")
    feed.add_argument("feeds", type=Path, nargs="+", metavar="FEED", help="a zip or a folder")
    feed.add_argument("--date", metavar="YYYY-MM-DD", help="default: an ordinary weekday")
    feed.add_argument("--hours", metavar="7-9", help="default: 7-9")
    feed.add_argument("--encoding", metavar="NAME", help="for tables that are not Unicode")

    counts = add("inspect-counts", "counts", "Show how counted boardings are read and matched.")
    counts.add_argument("counts", type=Path, nargs="+", metavar="COUNTS", help="one or several")
    counts.add_argument("--feed", type=Path, action="append", required=True, help="today's GTFS")
    _add_city_flags(counts, CountSettings, COUNT_OPTIONS, PREFIX)

    streets = add("inspect-streets", "inspect_streets", "Show how a file of streets is read.")
    streets.add_argument("streets", type=Path, metavar="STREETS")
    streets.add_argument("--feed", type=Path, action="append", help="today's GTFS, to check by")
    _add_city_flags(streets, StreetSettings, STREET_OPTIONS, STREETS_PREFIX)

    trial = add("try-plan", "counts", "Ride other demand on a finished plan's timetable.")
    trial.add_argument("result", type=Path, metavar="RESULT.json")
    trial.add_argument(
        "scenarios",
        type=Path,
        nargs="+",
        metavar="SCENARIO.toml",
        help="each gives demand and a feed",
    )

    tick = add("tick", "board", "Make some of a plan's listed actions to today's service.")
    tick.add_argument("plan", type=Path, metavar="PLAN", help="a folder that solve --out wrote")
    tick.add_argument("numbers", type=int, nargs="+", metavar="NUMBER", help="as they are listed")
    tick.add_argument("--out", type=Path, metavar="DIR", help="write the result and its exports")

    concepts = add("concepts", "board", "Design a ridership, a balanced and a coverage network.")
    concepts.add_argument("scenario", type=Path, metavar="SCENARIO.toml")
    concepts.add_argument("--out", type=Path, metavar="DIR", help="write a folder for each")

    trip = add("trip", "trip", "Find the best journey between two points on a feed.")
    trip.add_argument("feeds", type=Path, nargs="+", metavar="FEED", help="a zip or a folder")
    for flag, name in (("--from", "start"), ("--to", "end")):
        trip.add_argument(
            flag, dest=name, required=True, metavar="LON,LAT", help="or a stop's name"
        )
    trip.add_argument("--date", metavar="YYYY-MM-DD", help="default: an ordinary weekday")
    trip.add_argument("--at", required=True, metavar="07:30", help="the earliest time to set out")
    trip.add_argument("--encoding", metavar="NAME", help="for tables that are not Unicode")

    study = add("study", "study", "Run the paper's 72 cases on both grids.")
    study.add_argument("--solvers", metavar="A,B", help="default: gp and the three baselines")
    study.add_argument("--out", type=Path, metavar="DIR", help="write the rows and the figures")

    worker = add("worker", "operate", "Run a worker alone, for a web server that runs elsewhere.")
    worker.add_argument(
        "--check", action="store_true", help="only ask if one is alive on this host"
    )
    add("doctor", "operate", "Check the database, the broker, the worker and the solvers.")
    add("backup", "operate", "Write everything stored to one file.").add_argument("file", type=Path)
    restore = add("restore", "operate", "Load a backup into an empty installation.")
    restore.add_argument("file", type=Path)
    restore.add_argument("--force", action="store_true", help="replace what is stored there")
    add("manage", "operate", "Run a Django management command.").add_argument("words", nargs="*")
    return parser
