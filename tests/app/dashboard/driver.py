"""The dashboard as a user sees it: named controls, cells to click, and colours on the canvas."""

import json
import time

from axe_playwright_python.sync_playwright import Axe
from playwright.sync_api import expect

PATIENCE_SECONDS = 20
BOARD_MARGIN = 12

COLOUR_AT = """(board, [x, y]) => {
  const sample = new OffscreenCanvas(1, 1).getContext("2d", { willReadFrequently: true });
  for (const canvas of board.querySelectorAll("canvas")) {
    const ratio = canvas.width / canvas.clientWidth;
    sample.drawImage(canvas, Math.floor(x * ratio), Math.floor(y * ratio), 1, 1, 0, 0, 1, 1);
  }
  return `rgb(${sample.getImageData(0, 0, 1, 1).data.slice(0, 3).join(", ")})`;
}"""
THEME_COLOUR = """(name) => {
  const probe = document.body.appendChild(document.createElement("i"));
  probe.style.color = `var(--${name})`;
  const { color } = getComputedStyle(probe);
  probe.remove();
  return color;
}"""


class Dashboard:
    def __init__(self, page, url):
        self.page = page
        self._errors = []
        self._excused = []
        self._origin = origin = "/".join(url.split("/")[:3])
        page.set_default_timeout(PATIENCE_SECONDS * 1000)
        page.on("console", lambda line: line.type == "error" and self._errors.append(line.text))
        page.on("pageerror", lambda error: self._errors.append(str(error)))
        page.on("request", lambda sent: origin in sent.url or self._errors.append(sent.url))
        page.goto(url)

    def excuse(self, *causes):
        """Chromium itself logs each refused request; name those that a test brings about."""
        self._excused += causes

    def complaints(self):
        return [
            error
            for error in self._errors
            if not (
                error.startswith("Failed to load resource")
                and any(cause in error for cause in self._excused)
            )
        ]

    def __getitem__(self, selector):
        return self.page.locator(selector)

    def button(self, name):
        return self.page.get_by_role("button", name=name, exact=True)

    def choose(self, label, value):
        self.page.get_by_role("combobox", name=label, exact=True).select_option(value)

    def use(self, tool):
        self.page.get_by_role("radio", name=tool, exact=True).check()

    def go(self, view):
        self.page.get_by_role("link", name=view, exact=True).click()

    def accept_next_question(self):
        self.page.once("dialog", lambda dialog: dialog.accept())

    def figure(self, name):
        return self[f".figures:visible div:has(dt:text-is('{name}')) dd"]

    def until(self, condition):
        deadline = time.monotonic() + PATIENCE_SECONDS
        while not (result := condition()):
            assert time.monotonic() < deadline, "the condition never came true"
            self.page.wait_for_timeout(40)
        return result

    def start(self, demo, policy="tswap"):
        self.choose("Demo", demo)
        self.choose("Policy", policy)
        self.button("Start").click()
        self.expect_run("Running")

    def hold_still(self, demo="delay-tolerance"):
        """Start a demo and pause it, so that it is under way for as long as a test needs."""
        runs, send = f"{self._origin}/api/v1/runs", self.page.request
        run = f"{runs}/{send.post(runs, data={'demo': demo}).json()['id']}"
        self.until(lambda: send.get(run).json()["state"] == "running")
        send.post(f"{run}/pause")
        self.expect_run("Paused")
        self.page.wait_for_timeout(400)  # The stop takes a moment to reach the wheels.

    def expect_run(self, state):
        expect(self["#run-state"]).to_have_text(state)

    def upload(self, files, field="#files"):
        """`files` maps names to text, or to data that is written as JSON."""
        texts = {n: c if isinstance(c, str) else json.dumps(c) for n, c in files.items()}
        self[field].set_input_files(
            [{"name": n, "mimeType": "text/plain", "buffer": t.encode()} for n, t in texts.items()]
        )

    def open_instance(self, instance, name="mine.json"):
        self.upload({name: instance})
        expect(self["#instance-name"]).to_have_text(name)

    def solve(self):
        listed = self["#solves li"].count()
        self.button("Solve").click()
        expect(self["#solves li"]).to_have_count(listed + 1)

    def download(self, control):
        with self.page.expect_download() as download:
            control.click()
        return download.value.path().read_text()

    def grid(self, width, height):
        return Grid(self, width, height)


class Grid:
    """The board in sight, while it shows a whole grid of this size."""

    def __init__(self, dashboard, width, height):
        self._dashboard = dashboard
        self._size = width, height
        self.surface = dashboard[".surface:visible"]

    def point(self, x, y):
        box, (width, height) = self.surface.bounding_box(), self._size
        room = box["width"] - 2 * BOARD_MARGIN, box["height"] - 2 * BOARD_MARGIN
        scale = min(room[0] / width, room[1] / height, 240)
        return {
            "x": box["width"] / 2 + (x + 0.5 - width / 2) * scale,
            "y": box["height"] / 2 + (y + 0.5 - height / 2) * scale,
        }

    def click(self, x, y):
        self.surface.click(position=self.point(x, y))

    def drag(self, start, end):
        mouse = self._dashboard.page.mouse
        self.surface.hover(position=self.point(*start))
        mouse.down()
        self.surface.hover(position=self.point(*end))
        mouse.up()

    def colour(self, x, y):
        return self.surface.evaluate(COLOUR_AT, list(self.point(x, y).values()))

    def shows(self, x, y, name):
        """Tell whether a point, in cells, has one of the theme's colours."""
        return self.colour(x, y) == self._dashboard.page.evaluate(THEME_COLOUR, name)

    def expect(self, x, y, name):
        self._dashboard.until(lambda: self.shows(x, y, name))

    def picture(self):
        return self.surface.evaluate(
            "(board) => [...board.children].map((canvas) => canvas.toDataURL()).join()"
        )


def accessibility_violations(dashboard):
    found = Axe().run(dashboard.page).response["violations"]
    return [(one["id"], [node["target"] for node in one["nodes"]]) for one in found]


def run_now(api):
    return api.get("/fleet").json()["run"]
