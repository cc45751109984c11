"""One small instance in every format, and short ways to read it."""

import io
import textwrap

import numpy as np
import pytest
from PIL import Image

from planner import InputError
from planner.formats import Source, read_instance

GRID = {
    "map": ["..@.", "....", ".@.."],
    "starts": [[0, 0], [0, 1], [0, 2]],
    "targets": [[3, 0], [3, 1], [2, 2]],
}
GRAPH = {
    "graph": {
        "edges": [["0", "1"], ["1", "2"]],
        "positions": {"0": [150, 560], "1": [150, 610], "2": [200.5, 610]},
    },
    "starts": ["0", "1"],
    "targets": ["2", "1"],
}

MAP = "type octile\nheight 3\nwidth 4\nmap\n..@.\n....\n.T..\n"
SCENARIO = (
    "version 1\n"
    "0\ttiny.map\t4\t3\t0\t0\t3\t0\t4.41421356\n"
    "0\ttiny.map\t4\t3\t0\t1\t3\t1\t3.00000000\n"
    "1\ttiny.map\t4\t3\t0\t2\t2\t2\t2.82842712\n"
)
KEI18 = "map_file=tiny.map\nagents=3\nseed=0\nrandom_problem=0\n0,0,3,0\n0,1,3,1\n0,2,2,2\n"
JSON = """{
  "map": ["..@.",
          "....",
          ".@.."],
  "starts": [[0, 0],
             [0, 1],
             [0, 2]],
  "targets": [[3, 0], [3, 1], [2, 2]]
}
"""
YAML = """map:
  - "..@."
  - ....
  - .@..
starts:
  - [0, 0]
  - [0, 1]
  - [0, 2]
targets: [[3, 0], [3, 1], [2, 2]]
"""
MULTI_ROBOT = """map:
  dimensions: [4, 3]
  obstacles:
    - !!python/tuple [2, 0]
    - [1, 2]
agents:
  - {name: agent0, start: [0, 0], potentialGoals: &all [[3, 0], [3, 1], [2, 2]]}
  - {name: agent1, start: [0, 1], potentialGoals: *all}
  - {name: agent2, start: [0, 2], potentialGoals: [[2, 2], [3, 1], [3, 0]]}
"""
LABELLED = """agents:
  - {name: agent0, start: [0, 0], goal: [3, 0]}
  - {name: agent1, start: [0, 1], goal: [3, 1]}
  - {name: agent2, start: [0, 2], goal: [2, 2]}
map: {dimensions: [4, 3], obstacles: [[2, 0], [1, 2]]}
"""
TOIO_GRAPH = """'0': {pos: {x: 150, y: 560}, neigh: ['1']}
'1': {pos: {x: 150, y: 610}, neigh: [0, 2]}
'2':
  pos:
    x: 200.5
    y: 610
  neigh: ['1']
'3': {pos: {x: 150, y: 610}, neigh: ['3']}  # A dummy.
"""
TOIO_PROBLEM = "a1B: {v: '0', g: '2'}\n010: {v: 1, g: 1}\n"

COLUMNS = "goal_x,goal_y,start x,Start Y\n3,0,0,0\n3,1,0,1\n2,2,0,2\n"
BARE_MAP = "..#.\n....\n.#..\n"
ROW_FIRST = """map: maps/tiny.map
agents:
  - {name: red, start: [0, 0], potentialGoals: &all [[0, 3], [1, 3], [2, 2]]}
  - {name: green, start: [1, 0], potentialGoals: *all}
  - {name: blue, start: [2, 0], potentialGoals: *all}
"""
ROADMAP = """roadmap:
  undirected: True
  allow_wait_actions: True
  vertices: {0: [150, 560], 1: [150, 610], 2: [200.5, 610]}
  edges: [[0, 1], [1, 2]]
agents:
  - {name: cart, start: 0, goal: 2}
  - {name: tug, start: 1, goal: 1}
"""
ROS = """image: tiny.pgm
resolution: 0.05
origin: [-0.1, -0.15, 0.0]
negate: 0
occupied_thresh: 0.65
free_thresh: 0.196
"""
DEMO = "description: Three agents.\ninstance:\n" + textwrap.indent(YAML, "  ")
WALLS = (
    '{"walls": [[0, 0, 1, 0], [0, 0, 0, 0], [0, 1, 0, 0]],\n'
    f'"starts": {GRID["starts"]}, "targets": {GRID["targets"]}}}\n'
)

INSTANCES = {
    "columns": ((BARE_MAP, COLUMNS), GRID),
    "row-first": ((MAP, ROW_FIRST), GRID),
    "roadmap": ((ROADMAP,), GRAPH),
    "demo": ((DEMO,), GRID),
    "walls": ((WALLS,), GRID),
    "movingai": ((MAP, SCENARIO), GRID),
    "kei18": ((MAP, KEI18), GRID),
    "json": ((JSON,), GRID),
    "yaml": ((YAML,), GRID),
    "multi-robot": ((MULTI_ROBOT,), GRID),
    "labelled": ((LABELLED,), GRID),
    "toio": ((TOIO_GRAPH, TOIO_PROBLEM), GRAPH),
}

PLANS = {
    "json": '{"makespan": 2, "sum_of_costs": 3,\n"paths": [[[0,0],[1,0],[1,1]], [[0,1],[0,2]]]}\n',
    "visualizer": "0:(0,0),(0,1),\n1:(1,0),(0,2),\n2:(1,1),(0,2),\n",
    "tswap": (
        "instance=tiny.txt\nagents=2\nmap_file=tiny.map\nsolver=TSWAP\nsolved=1\nsoc=3\n"
        "makespan=2\ninternal_info=\nestimated_soc:3\nstarts=(0,0),(0,1),\ngoals=(1,1),(0,2),\n"
        "solution=\n0:(0,0),(0,1),\n1:(1,0),(0,2),\n2:(1,1),(0,2),\n"
    ),
    "arrows": "Agent 1: (1,0)->(2,0)->\nAgent 0:(0,0)->(0,1)->(1,1)->\n",
    "gaps": """cost: 3
schedule:
  red: [{x: 0, y: 0, t: 0}, {x: 1, y: 0, t: 1}, {x: 1, y: 1, t: 2}, {x: 1, y: 1, t: 7}]
  blue: [{x: 0, y: 1, t: 0}, {x: 0, y: 2, t: 1}]
""",
    "yaml": """statistics: {cost: 3, makespan: 2, runtime: 1e-05, highLevelExpanded: 1}
schedule:
  agent1: [{x: 0, y: 1, t: 0}, {x: 0, y: 2, t: 1}]
  agent0:
    - x: 0
      y: 0
      t: 0
    - {x: 1, y: 0, t: 1}
    - {x: 1, y: 1, t: 2}
""",
}


def image_of(rows, mode="L", form="PPM"):
    """For `ROS` at 0.1 m: a cell is 2 by 2 pixels, of which a wall darkens only one."""
    greys = np.full((2 * len(rows), 2 * len(rows[0])), 254, np.uint8)
    greys[1::2, ::2][np.array([[*row] for row in rows]) == "@"] = 0
    file = io.BytesIO()
    Image.fromarray(greys).convert(mode).save(file, form)
    return file.getvalue()


def source(content, name="a"):
    return Source(name, content.encode() if isinstance(content, str) else content)


def read(*contents, **options):
    """The files are called `a` and `b`, so only their content can say what they are."""
    return read_instance([*map(source, contents, "ab")], **options)


def refusal(*contents, error=InputError, **options):
    with pytest.raises(error) as caught:
        read(*contents, **options)
    return caught.value
