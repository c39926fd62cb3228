"""Our engine against its peers, from strip profiles to a design: python -m benchmarks.solvers"""

import json
import subprocess
import sys
import tempfile
import warnings
from pathlib import Path

from benchmarks import peers
from benchmarks.timing import measured, median_s, print_machine, washington_files
from demand.readers.reading import read_demand, read_outline
from optimizer.grid.cost import broken_limits, cost_of
from optimizer.grid.preparation import prepare
from optimizer.grid.program import formulate
from optimizer.grid.solve import solve
from optimizer.plan import make_plan
from optimizer.scenario import parse_scenario

SIDES = (20, 100, 200, 1000)
PEERS = (peers.lean_cvxpy, peers.cvxpy_gp, peers.gpkit, peers.ipopt, peers.octave_fmincon)
# A peer that needs longer than this is not tried at the next size.
GIVE_UP_S = 2.5
TIMEOUT_S = 120
SAME_COST = 1e-5


def pattern(side):
    return parse_scenario({"demand": {"pattern": "monocentric"}, "area": {"cell_km": 10 / side}})


def time_peer(peer, program):
    if peer is peers.octave_fmincon:
        return peer(program, TIMEOUT_S)
    return median_s(lambda: peer(program))


def compare(side, waiting):
    scenario = pattern(side)
    profiles = prepare(scenario, None).profiles
    ours_s, ours = median_s(lambda: solve(profiles, scenario))
    assert (ours.status, ours.solver) == ("optimal", "gp")
    print(f"{side} strips a side: ours takes {1000 * ours_s:.2f} ms, with its bound")
    program = formulate(profiles, scenario.network.kind, scenario.parameters, scenario.limits)
    for peer in list(waiting):
        try:
            if side == SIDES[0]:
                time_peer(peer, program)  # Its first call also loads its libraries.
            seconds, point = time_peer(peer, program)
        except (ImportError, subprocess.TimeoutExpired) as error:
            absent = isinstance(error, ImportError)
            print(f"  {peer.__name__:16}{'not installed' if absent else f'over {TIMEOUT_S} s'}")
            waiting.remove(peer)
            continue
        design = program.design(point)
        cost = cost_of(design, profiles, scenario.parameters)
        off = cost.total_cost_hr / ours.cost.total_cost_hr - 1
        broken = broken_limits(design, cost, scenario.parameters, scenario.limits)
        verdict = "same answer" if abs(off) < SAME_COST and not broken else "DIFFERENT ANSWER"
        print(
            f"  {peer.__name__:16}{1000 * seconds:10,.1f} ms{seconds / ours_s:10,.0f}×  "
            f"{verdict} ({off:.0e})"
        )
        if seconds > GIVE_UP_S:
            waiting.remove(peer)


def washington():
    if not (files := washington_files()):
        return
    document = {"demand": {"scale": 0.12}, "area": {"outline": read_outline(files[2])}}
    scenario = parse_scenario(document | {"limits": {"max_fleet": 600}})
    profiles = prepare(scenario, read_demand(*files[:2]).flows).profiles
    theirs = scenario.changed("network", solver="gp-clarabel")
    solve(profiles, theirs)
    (ours_s, ours), (theirs_s, other) = (
        median_s(lambda s=s: solve(profiles, s)) for s in (scenario, theirs)
    )
    assert abs(other.cost.total_cost_hr / ours.cost.total_cost_hr - 1) < SAME_COST
    print(
        f"\nWashington, outline and fleet cap: ours {1000 * ours_s:.1f} ms, cvxpy with Clarabel "
        f"{1000 * theirs_s:.0f} ms, {theirs_s / ours_s:.0f}×, same answer"
    )


def whole_jobs():
    # Each call has another width, so that none finds its profiles cached.
    widths_km = iter(range(1, 10_000))
    seconds, _ = median_s(
        lambda: make_plan(pattern(200).changed("area", width_km=10 - 1e-9 * next(widths_km)))
    )
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "s.toml"
        path.write_text('[demand]\npattern = "monocentric"\n[area]\ncell_km = 0.05')
        command_s, megabytes, output = measured("-m", "planner", "solve", path, "--json")
    assert json.loads(output)["status"] == "optimal"
    print(
        f"200 × 200 pattern, scenario to built network: {seconds:.2f} s; "
        f"as a fresh command {command_s:.2f} s and {megabytes:.0f} MB"
    )
    solvers = "gp,coordinate-descent,coordinate-descent-paper"
    print(
        f"The study without nlp: "
        f"{measured('-m', 'planner', 'study', '--solvers', solvers)[0]:.1f} s\n"
    )


if __name__ == "__main__":
    warnings.simplefilter("ignore")  # The peers' advice about themselves.
    print_machine()
    # First, while this process is small: a child's peak memory starts from its parent's.
    whole_jobs()
    remaining = list(PEERS)
    for strips in map(int, sys.argv[1:]) if sys.argv[1:] else SIDES:
        compare(strips, remaining)
    washington()
