import shutil
import subprocess
import sys
from pathlib import Path

from django.core.management import call_command

from tests.support.populate import populate
from tests.support.suite import prepared


def test_the_schema_is_valid_and_complete(tmp_path):
    call_command("spectacular", validate=True, fail_on_warn=True, file=str(tmp_path / "schema.yml"))
    assert "/api/v1/runs/{id}/exports/{name}/" in (tmp_path / "schema.yml").read_text()


def test_schemathesis_finds_no_server_error(tmp_path):
    program = shutil.which("schemathesis", path=Path(sys.executable).parent)
    with prepared(tmp_path) as suite:
        populate(suite)
        # Only the fuzzer's own jobs are cut short: on a busy machine those above may take longer.
        suite.stop()
        suite.env["GRIDWRIGHT_JOB_TIME_LIMIT_S"] = "5"
        suite.start()
        options = [
            *("--header", f"Authorization: Bearer {suite.admin.token}"),
            *("--checks", "not_a_server_error", "--seed", "1", "--max-examples", "12"),
            *("--phases", "coverage,fuzzing", "--generation-database", "none"),
            *("--suppress-health-check", "all", "--request-timeout", "120"),
            # It would revoke the token that it works with.
            *("--exclude-operation-id", "tokens_destroy"),
        ]
        command = [program, "run", f"{suite.url}/api/schema/", *options]
        done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)
        assert done.returncode == 0, done.stdout[-6000:]
        assert suite.admin.get("me")["role"] == "admin"
        assert suite.sql("SELECT id FROM planner_job WHERE status = 'crashed'") == [], (
            suite.output()
        )
