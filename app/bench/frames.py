"""How smoothly the dashboard plays a large plan, in headless Chromium without a GPU."""

import os
import shutil
from typing import TYPE_CHECKING

import numpy as np
import orjson

from planner import random_instance

from .maps import random_map
from .service.process import Server

if TYPE_CHECKING:
    from playwright.sync_api import Browser, Page, Playwright

WALL_SHARE = 0.2
SOLVE_WITHIN_MS = 300_000
BROWSER_NAMES = ("chromium", "chromium-browser", "google-chrome")
BROWSER_FLAGS = (
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-gpu",
    "--disable-quic",
    "--disable-sync",
)

# A frame counts only if the plan's canvas was drawn in it and the plan was playing.
RECORD_FRAMES = """async (milliseconds) => {
  const context = document.querySelector("#map canvas:last-child").getContext("2d");
  const play = document.querySelector("#playback .play");
  const wipe = context.reset.bind(context);
  let drawn = false;
  context.reset = () => { drawn = true; wipe(); };
  const times = [];
  const end = performance.now() + milliseconds;
  while (performance.now() < end || times.length < 2) {
    if (play.textContent === "Play") play.click();
    await new Promise(requestAnimationFrame);
    if (drawn) times.push(performance.now());
    drawn = false;
  }
  return times;
}"""


def launch_chromium(playwright: "Playwright") -> "Browser":
    """Start the browser that `CHROMIUM` names, else one on the PATH, else Playwright's own."""
    path = os.environ.get("CHROMIUM") or next(filter(None, map(shutil.which, BROWSER_NAMES)), None)
    return playwright.chromium.launch(executable_path=path, args=BROWSER_FLAGS)


def playback_rate(agents: int = 10_000, side: int = 512, seconds: float = 5) -> dict[str, float]:
    """Upload, solve and play a random instance as a user would, on a 1920 by 1080 page."""
    from playwright.sync_api import sync_playwright

    instance = random_instance(random_map(side, WALL_SHARE, 0), agents, 0)
    with (
        Server("--planning-only") as server,
        sync_playwright() as playwright,
        launch_chromium(playwright) as browser,
    ):
        page = browser.new_page(viewport={"width": 1920, "height": 1080})
        page.goto(server.url)
        return measure_playback(page, orjson.dumps(instance.to_json()), seconds)


def measure_playback(page: "Page", instance: bytes, seconds: float) -> dict[str, float]:
    """Time the frames of an instance's plan, on a page that shows the Planner view."""
    page.set_default_timeout(SOLVE_WITHIN_MS)
    page.locator("#planner-view").wait_for()
    page.set_input_files("#files", {"name": "timed.json", "mimeType": "", "buffer": instance})
    page.get_by_role("heading", name="timed.json").wait_for()
    page.click("#solve")
    page.locator("#solves li").wait_for()
    gaps = np.diff(page.evaluate(RECORD_FRAMES, seconds * 1000))
    return {
        "frames_per_second": float(1000 / gaps.mean()),
        "frame_ms_p99": float(np.percentile(gaps, 99)),
    }
