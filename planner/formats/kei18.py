"""Instances of Kei18/tswap: settings, then one row for each agent. The map is another file."""

import re
from dataclasses import dataclass

from planner.errors import InputError
from planner.formats.document import show, suggest
from planner.formats.listing import Listing, Wanted
from planner.formats.movingai import MAX_HEADER_LINES
from planner.formats.text import Text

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
_ONLY_ROWS = "only explicit rows can be read, since that tool draws its own at random"


@dataclass(frozen=True)
class Problem:
    map_file: str | None
    listing: Listing


def read_problem(text: Text, wanted: Wanted) -> Problem:
    settings: dict[str, tuple[int, str]] = {}
    numbers: list[int] = []
    rows: list[list[int]] = []
    for seen, (number, line) in enumerate(text.lines()):
        if row := _ROW.fullmatch(line):
            numbers.append(number)
            rows.append([*map(int, row.groups())])
            if len(rows) > wanted.limits.max_agents:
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
    rows = rows[: _declared_agents(text, settings, len(rows), wanted)]
    starts, targets = [row[:2] for row in rows], [row[2:] for row in rows]
    listing = Listing(text.name, starts, targets, lambda _, index: text.place(numbers[index]))
    return Problem(settings["map_file"][1] if "map_file" in settings else None, listing)


def _declared_agents(
    text: Text, settings: dict[str, tuple[int, str]], rows: int, wanted: Wanted
) -> int:
    if "random_problem" in settings and _whole(text, "random_problem", *settings["random_problem"]):
        raise text.error(
            settings["random_problem"][0],
            f"random_problem is not 0, and {_ONLY_ROWS}; set it to 0 and list the agents",
        )
    if "agents" not in settings:
        if not rows:
            raise InputError(f"{text.name}: it lists no agents, and {_ONLY_ROWS}")
        return rows
    line, agents = settings["agents"][0], _whole(text, "agents", *settings["agents"])
    wanted.limits.check_agents(wanted.agents or agents, text.place(line))
    if rows < agents and rows <= wanted.limits.max_agents:
        raise text.error(line, f"agents={agents}, but {rows} rows are listed; {_ONLY_ROWS}")
    return agents


def _whole(text: Text, name: str, line: int, value: str) -> int:
    if not (digits := re.fullmatch(r"([0-9]{1,18})(?:[.,]0)?", value)):
        raise text.error(line, f"{name} {show(value)} is not a whole number")
    return int(digits[1])
