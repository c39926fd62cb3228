import itertools
import multiprocessing
from argparse import Namespace
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor
from functools import partial

from tqdm import tqdm

from optimizer.grid.paper_study import (
    DEFAULT_SOLVERS,
    PARTS,
    VALUES_OF_TIME,
    Row,
    parse_solvers,
    run_part,
)
from planner.cli import DONE, NO_DESIGN
from planner.cli.output import print_json, print_lines, warn
from reports.study.files import FILES, study_file
from reports.study.table import percents, savings_table


def study(options: Namespace) -> int:
    solvers = parse_solvers(options.solvers.split(",") if options.solvers else DEFAULT_SOLVERS)
    if options.out:
        options.out.mkdir(parents=True, exist_ok=True)
    # Fresh processes, so that each takes up the one-thread setting for BLAS.
    with ProcessPoolExecutor(mp_context=multiprocessing.get_context("spawn")) as cores:
        parts = cores.map(partial(run_part, solvers=solvers), *zip(*PARTS, strict=True))
        rows = [row for part in tqdm(parts, "Study", len(PARTS), unit="part") for row in part]
    for name in FILES if options.out else ():
        (options.out / name).write_bytes(study_file(name, rows))

    failures = {f"{row['solver']}: {row['message']}" for row in rows if not row["total_cost_hr"]}
    warn(sorted(failures))
    if options.json:
        print_json({"rows": rows, "table": savings_table(rows)})
    else:
        print_lines(_summary(rows))
    return NO_DESIGN if failures else DONE


def _summary(rows: list[Row]) -> Iterator[str]:
    proven = sum(row["status"] == "optimal" for row in rows)
    yield f"{len(rows)} designs, of which {proven} are proven optimal."
    for solver, lines in itertools.groupby(savings_table(rows), lambda line: line["solver"]):
        yield ""
        yield (
            f"Table I. Saving of the optimum over {solver}, in percent: mean of six patterns, "
            f"value of time {' / '.join(map(str, VALUES_OF_TIME))}"
        )
        yield f"{'grid':15}{'trips':>8}   {'here':22}as the paper prints it"
        for line in lines:
            yield (
                f"{line['kind']:15}{line['trips_per_hour']:>8,}   "
                f"{percents(line['saving_percent']):22}{percents(line['printed_percent'])}"
            )
