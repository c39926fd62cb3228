"""What a page says while the server has no process free for it."""

import contextlib

from playwright.sync_api import expect

from planner.pool.queue import MOST_SLOW_WAITING
from tests.browser.conftest import settled
from tests.support.stalling import STALLED, ask_for_preview, previews_stalled
from tests.support.suite import prepared, wait_for


def test_a_page_says_that_the_server_is_busy_and_then_gets_its_preview(browse, tmp_path):
    suite = prepared(tmp_path, "--no-worker", GRIDWRIGHT_PREVIEW_SLOTS="1")
    with suite, contextlib.ExitStack() as cleanup:
        dataset, colleague = suite.make_admin().pattern(), suite.add_user("colleague")
        page = browse(suite, "admin", refusals=[429])
        page.goto(f"/scenarios/new/?dataset={dataset}")
        fleet = settled(page)
        cap, notice = page.get_by_label("Fleet cap buses"), page.locator("#busy")

        def crowd_in(count):
            for _ in range(count):
                cleanup.enter_context(ask_for_preview(colleague, dataset))

        with previews_stalled(suite):
            crowd_in(2)
            wait_for(lambda: suite.sql(STALLED) == [(1,)])
            cap.fill(str(fleet - 10))
            expect(notice).to_contain_text("Your request is waiting for its turn, beside 1 other.")
        assert settled(page) <= fleet - 10
        expect(notice).to_be_empty()

        with previews_stalled(suite):
            crowd_in(1 + MOST_SLOW_WAITING)
            wait_for(lambda: colleague.get("queue")["yours"] == MOST_SLOW_WAITING)
            cap.fill(str(fleet - 30))
            expect(notice).to_contain_text("The server is busy. This page will ask again")
        assert settled(page) <= fleet - 30
        expect(notice).to_be_empty()
