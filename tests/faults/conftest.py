import contextlib

import pytest

from tests.support.chaos import WITNESS
from tests.support.needs import need
from tests.support.suite import Redis, external_stack, prepared, wait_for


@pytest.fixture(scope="module", params=["embedded", "redis and two workers"])
def stack(request, tmp_path_factory):
    folder = tmp_path_factory.mktemp("faults")
    with contextlib.ExitStack() as cleanup:
        if request.param == "embedded":
            suite = cleanup.enter_context(prepared(folder))
        else:
            need(Redis.program, "Redis")
            suite = cleanup.enter_context(external_stack(folder))
            for _ in range(2):
                suite.spawn("worker")
            wait_for(lambda: suite.sql("SELECT count(*) FROM planner_worker") == [(2,)])
        suite.sql(WITNESS)
        suite.make_admin()
        yield suite
