"""Instances of Kei18/tswap: settings, then one row for each agent. The map is another file."""

import re
from dataclasses import replace

from planner.errors import InputError
from planner.formats.document import show, suggest
from planner.formats.listing import Listing, Reading, drawn
from planner.formats.text import MAX_HEADER_LINES, Text
from planner.graph import Grid
from planner.limits import Limits

_SETTINGS = (
    "map_file",
    "agents",
    "seed",
    "random_problem",
    "max_timestep",
    "max_comp_time",
    "flocking_blocks",
)
_SETTING = re.compile(r"(\w++)\s*+=\s*+(.*)")
_COMMENT = re.compile(r"\s#.*")
_ROW = re.compile(r"[ \t,;]++".join([r"(-?[0-9]{1,9})(?:\.0++)?"] * 4) + r"(?:[ \t,;]*+#.*)?")
_DAMAGED_ROW = re.compile(r"-?[0-9.]++[ \t,;]++\S++[ \t,;]|-?[0-9.]++[,;\t]")

_Settings = dict[str, tuple[int, str]]
"""Each setting's line and value."""


def map_file(text: Text, limits: Limits) -> str | None:
    settings, _ = _parse(text, limits)
    return settings["map_file"][1] if "map_file" in settings else None


def read_listing(text: Text, grid: Grid, reading: Reading) -> Listing:
    settings, rows = _parse(text, reading.limits)

    def number(name: str, default: int = 0) -> int:
        if name not in settings:
            return default
        line, value = settings[name]
        if not (digits := re.fullmatch(r"([0-9]{1,18})(?:[.,]0)?", value)):
            raise text.error(line, f"{name} {show(value)} is not a whole number")
        return int(digits[1])

    agents = number("agents", len(rows))
    if "agents" not in settings and not rows:
        raise InputError(f"{text.name}: it lists no agents; add rows, or agents=N for random ones")
    place = text.place(settings["agents"][0]) if "agents" in settings else text.name
    reading.limits.check_agents(reading.agents or agents, place)
    if agents and (number("random_problem") or not rows):
        seed = number("seed")
        reading.remarks.append(
            f"{text.name}: its agents are random, and the draw is ours (seed {seed}), "
            "so it differs from Kei18/tswap's"
        )
        asked = replace(reading, agents=reading.count(agents, text.name))
        return drawn(grid, asked, seed, number("flocking_blocks"), place)
    if len(rows) < agents and len(rows) <= reading.limits.max_agents:
        raise InputError(
            f"{place}: agents={agents}, but {len(rows)} rows are listed; add the rest, "
            "or set random_problem=1 to draw them all"
        )
    lines, cells = [*rows][:agents], [*rows.values()][:agents]
    starts, targets = [row[:2] for row in cells], [row[2:] for row in cells]
    return Listing(text.name, starts, targets, lambda _, index: text.place(lines[index]))


def _parse(text: Text, limits: Limits) -> tuple[_Settings, dict[int, list[int]]]:
    """Return the settings, and the rows by their lines."""
    settings: _Settings = {}
    rows: dict[int, list[int]] = {}
    for seen, (number, line) in enumerate(text.lines()):
        if row := _ROW.fullmatch(line):
            rows[number] = [*map(int, row.groups())]
            if len(rows) > limits.max_agents:
                break
        elif setting := _SETTING.fullmatch(line):
            name = setting[1].lower()
            if name not in _SETTINGS:
                raise text.error(
                    number, f"unknown setting {show(name)}; {suggest(name, _SETTINGS)}"
                )
            if name in settings:
                raise text.error(number, f"{name} is given twice; remove one of the two")
            settings[name] = number, _COMMENT.sub("", setting[2]).strip("\"' \t")
        elif settings or rows or seen > MAX_HEADER_LINES or _DAMAGED_ROW.match(line):
            raise text.error(
                number,
                f"{show(line)} is neither name=value nor a row of four whole numbers: "
                "start x, start y, goal x, goal y",
            )
    return settings, rows
