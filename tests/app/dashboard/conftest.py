"""Real Chromium on the real server. A test fails if its page writes an error to the console."""

import pytest
from playwright.sync_api import Error, expect, sync_playwright

from app.bench.frames import launch_chromium
from tests.app.dashboard.driver import PATIENCE_SECONDS, Dashboard
from tests.programs import missing

PROJECTOR = {"width": 1280, "height": 720}
NO_BROWSER = (
    "Chromium did not start: run `python -m playwright install --with-deps chromium`, "
    "or put chromium on the PATH, or set CHROMIUM to its path"
)


# Playwright keeps an event loop running in this thread, so it must end with this package,
# before any asyncio test that follows in the same process.
@pytest.fixture(scope="package")
def browser():
    expect.set_options(timeout=PATIENCE_SECONDS * 1000)
    with sync_playwright() as playwright:
        try:
            chromium = launch_chromium(playwright)
        except Error as error:
            missing(f"{NO_BROWSER} ({error.message.splitlines()[0]})")
        with chromium:
            yield chromium


@pytest.fixture
def visit(browser):
    """Open an address in a browser profile of its own."""
    opened = []

    def visit(url, **options):
        context = browser.new_context(**{"viewport": PROJECTOR, **options})
        opened.append(Dashboard(context.new_page(), url))
        return opened[-1]

    yield visit
    complaints = [complaint for dashboard in opened for complaint in dashboard.complaints()]
    for dashboard in opened:
        dashboard.page.context.close()
    assert complaints == []


@pytest.fixture
def fleet(browser, server, api, visit):
    dashboard = visit(server.url)
    expect(dashboard.button("Start")).to_be_enabled()
    if dashboard["#locked"].is_visible():  # An earlier test has stopped the shared fleet.
        dashboard.button("Unlock drawing").click()
    return dashboard


@pytest.fixture
def planner(browser, server, visit):
    """The Planner view. With reduced motion, a plan waits at step 0."""
    dashboard = visit(f"{server.url}/#planner", reduced_motion="reduce")
    expect(dashboard.button("Solve")).to_be_enabled()
    return dashboard
