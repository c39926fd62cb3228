"""`gridwright doctor`: check each part, and say what to do about any that fails."""

from collections.abc import Callable

from django.db import connection, transaction
from django.db.migrations.executor import MigrationExecutor

from demand.limits import MEGABYTE
from optimizer.grid.preparation import prepare
from optimizer.grid.solve import solve
from optimizer.grid.solvers.mosek_licence import mosek_problem
from optimizer.scenario import Scenario
from optimizer.scenario.sections import Demand, NetworkSettings
from planner import disk
from planner.jobs.broker import app
from planner.models import Worker


class UnwellError(Exception):
    pass


def _database() -> str:
    executor = MigrationExecutor(connection)
    if executor.migration_plan(executor.loader.graph.leaf_nodes()):
        raise UnwellError("it answers, but is not migrated")
    with connection.cursor() as cursor:
        cursor.execute("SHOW server_version")
        return f"PostgreSQL {cursor.fetchone()[0]}, migrated"


def _disk() -> str:
    free = f"{disk.free_bytes() // MEGABYTE:,} MB are free"
    if not disk.has_room():
        raise UnwellError(f"it is full: only {free} for the data folder")
    return free


def _storing() -> str:
    """An external database has a disk of its own, which only a write can try."""
    with transaction.atomic(), connection.cursor() as cursor:
        cursor.execute("CREATE TABLE doctors_probe AS SELECT generate_series(1, 30000)")
        transaction.set_rollback(True)
    return "the database takes a write of 1 MB"


def _broker() -> str:
    with app.connection_for_write() as broker:
        broker.ensure_connection(max_retries=0)
        return f"{broker.transport.driver_name} answers"


def _worker() -> str:
    if not (count := Worker.alive().count()):
        raise UnwellError("none is alive")
    return f"{count} alive"


def _solver(name: str) -> str:
    scenario = Scenario(Demand(pattern="monocentric"), network=NetworkSettings(solver=name))
    solution = solve(prepare(scenario, None).profiles, scenario)
    if (solution.status, solution.solver) != ("optimal", name):
        raise UnwellError(solution.message or "it did not prove a test case optimal")
    return "proves a test case optimal"


def examine(report: Callable[[str], None]) -> bool:
    """Whether all is well. MOSEK is optional, so its absence is only noted."""
    reinstall = "Reinstall Gridwright."
    checks: dict[str, tuple[Callable[[], str], str]] = {
        "database": (_database, "Start `gridwright serve`, or check DATABASE_URL."),
        "disk": (_disk, "Make room there. Nothing need be restarted."),
        "storing": (_storing, "Check that the database answers, and has room on its disk."),
        "broker": (_broker, "Start `gridwright serve`, or check CELERY_BROKER_URL."),
        "worker": (_worker, "Start `gridwright serve` or `gridwright worker`."),
        "solver gp": (lambda: _solver("gp"), reinstall),
        "solver gp-clarabel": (lambda: _solver("gp-clarabel"), reinstall),
    }
    if not (no_mosek := mosek_problem()):
        checks["solver gp-mosek"] = (lambda: _solver("gp-mosek"), "Check the licence.")
    well = True
    for name, (check, mend) in checks.items():
        try:
            report(f"ok    {name}: {check()}")
        except Exception as error:  # Whatever goes wrong is the finding.
            well = False
            report(f"FAIL  {name}: {(str(error).splitlines() or [repr(error)])[0]}. {mend}")
    if no_mosek:
        report(f"note  solver gp-mosek: {no_mosek}")
    return well
