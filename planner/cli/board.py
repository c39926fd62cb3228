"""The commands that make a run of ticked actions, and the three concepts."""

from argparse import Namespace
from dataclasses import replace

from demand.errors import InputError
from optimizer.actions.ticking import ticked_document
from optimizer.problem.files import load_scenario
from optimizer.result.schema import Result
from optimizer.scenario import parse_scenario
from optimizer.scenario.concepts import concept_documents
from planner.cli import DONE, NO_DESIGN
from planner.cli.counts import result_in
from planner.cli.output import print_json, print_lines
from planner.cli.solve import printed, solved
from reports import board
from reports.units import Units


def tick(options: Namespace) -> int:
    result_path, source = options.plan / "result.json", options.plan / "scenario.toml"
    if (actions := result_in(result_path).actions) is None:
        raise InputError(f"{result_path} has no actions. A plan with a change in service does.")
    if options.out and options.out.resolve() == options.plan.resolve():
        raise InputError("Give --out another folder, or the list of actions would be lost.")
    loaded = load_scenario(source)
    document = ticked_document(loaded.scenario.as_document(), actions, options.numbers)
    flows = loaded.period_flows and (*loaded.period_flows, *[None] * len(actions.added_periods))
    loaded = replace(loaded, scenario=parse_scenario(document), period_flows=flows)
    return printed(solved(loaded, source, options.out), loaded.scenario, options)


def concepts(options: Namespace) -> int:
    loaded, results = load_scenario(options.scenario), {}
    if not loaded.scenario.city.feeds:
        raise InputError("Concepts are set beside today's network, so the scenario needs a feed.")
    for name, document in concept_documents(loaded.scenario.as_document()).items():
        concept = replace(loaded, scenario=parse_scenario(document))
        results[name] = solved(
            concept, options.scenario, options.out and options.out / name.lower()
        )
    if options.json:
        print_json({name.lower(): result.document() for name, result in results.items()})
    else:
        units = Units.of(loaded.scenario.as_document())
        print_lines(f"{name}: {_in_brief(result, units)}" for name, result in results.items())
    return DONE if all(result.is_answered for result in results.values()) else NO_DESIGN


def _in_brief(result: Result, units: Units) -> str:
    if not result.against_today:
        return f"no design. {result.message}"
    saving_percent = (result.week or result.against_today).saving_percent
    return f"{saving_percent:.1f}% of riders' time is saved. {board.coverage_text(result, units)}"
