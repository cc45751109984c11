"""What is wrong or ambiguous is refused with the file, the line and the cause."""

import gzip
import json

import pytest

from planner import InputError
from planner.formats import read_document
from tests.planner.formats.samples import (
    GRAPH,
    INSTANCES,
    JSON,
    MAP,
    PLANS,
    ROW_FIRST,
    SCENARIO,
    TOIO_GRAPH,
    read,
    refusal,
    source,
)

SLIPS = [
    # Format, a slip, and the place and cause that must be named.
    ("movingai", "....", ".....", "a:6", "5 cells"),
    ("movingai", "....", "..x.", "a:6", "unknown map character 'x' at (2, 1)"),
    ("movingai", ".T..\n", "", "a:6", "ends after 2 rows"),
    ("movingai", ".T..\n", ".T..\n....\n", "a:8", "past the header's height"),
    ("movingai", "height 3\nwidth 4", "height 4\nwidth 3", "a:5", "wrong way round"),
    ("movingai", "width 4", "widht 4", "a:3", "'widht 4' is not one of"),
    ("movingai", "height 3\n", "", "a:3", "no height"),
    ("movingai", "height 3", "height 0", "a:2", "above 0"),
    ("movingai", "width 4", "width -4", "a:3", "above 0"),
    ("movingai", "width 4", "width 4\nwidth 4", "a:4", "twice"),
    ("movingai", "version 1", "version 2", "b:1", "version 2"),
    ("movingai", "4\t3\t0\t1", "8\t8\t0\t1", "b:3", "made for a map of 8 by 8"),
    ("movingai", "4\t3\t0\t1", "3\t4\t0\t1", "b:3", "seem swapped"),
    ("movingai", "\t3\t1\t3.0", "\t3\t3.0", "b:3", "nine fields"),
    ("movingai", "\t3\t1\t3.0", "\t3\t1.5\t3.0", "b:3", "whole numbers"),
    ("movingai", "version 1\n0\ttiny.map\t4\t3\t0", "0\ttiny.map\t4\t3\tO", "b:1", "nine fields"),
    ("movingai", "\t3\t1\t3.0", "\t2\t0\t3.0", "b:3", "target (2, 0) is on a wall"),
    ("movingai", "3\t0\t1\t3", "3\t-1\t1\t3", "b:3", "start (-1, 1) is outside"),
    ("movingai", "3\t0\t1\t3", "3\t0\t0\t3", "b:3", "given twice, first at b:2"),
    ("kei18", "seed=", "sead=", "b:3", "did you mean seed?"),
    ("kei18", "seed=0", "agents=3", "b:3", "twice"),
    ("kei18", "agents=3", "agents=4", "b:2", "3 rows"),
    ("kei18", "agents=3", "agents=three", "b:2", "not a whole number"),
    ("kei18", "0,1,3,1", "0,1,3", "b:6", "four whole numbers"),
    ("kei18", "0,1,3,1", "2,0,3,1", "b:6", "on a wall"),
    ("json", '"....",', '"...",', "a:3", "map[1]: this row has 3 cells"),
    ("json", '"....",', "7,", "a:3", "map[1]: 7 is not a row"),
    ("json", "[0, 1]", "[2, 0]", "a:6", "starts[1]: start (2, 0) is on a wall"),
    ("json", "[0, 1]", "[0.5, 1]", "a:6", "not a cell"),
    ("json", "[0, 1]", "[false, 1]", "a:6", "not a cell"),
    ("json", "[0, 1]", "[NaN, 1]", "a:6", "not a cell"),
    ("json", "[0, 1],", "[0, 1]", "a:7", "not valid JSON at column 14"),
    ("json", '"targets"', '"target"', "a:8", "did you mean targets?"),
    ("json", '"targets"', '"starts"', "a:8", "'starts' is repeated"),
    ("json", '"targets"', '"STARTS"', "a:8", "starts is repeated"),
    ("json", '"targets"', '"graph": {}, "targets"', "a:1", "one of the fields map"),
    ("json", "[2, 2]]", "[2, 2], [1, 1]]", "a", "too few agents"),
    ("yaml", "targets", "starts", "a:9", "repeated, first on line 5"),
    ("yaml", "[0, 2]", "[0, 010]", "a:8", "not a cell"),
    ("yaml", "- .@..", "- @@..", "a:4", "put a map row in quotes"),
    ("yaml", "  - [0, 1]", "\t- [0, 1]", "a:7", "indent with spaces"),
    ("yaml", "[0, 1]", "*other", "a:7", "no anchor"),
    ("yaml", "[0, 1]", "&me [*me]", "a:7", "no anchor"),
    ("yaml", "[0, 1]", "!!python/object:os.stat_result {}", "a:7", "tag"),
    ("yaml", "targets", "---\ntargets", "a:10", "second document"),
    ("yaml", "[0, 1]", "[0, 1]\x1b", "a:7", "control character"),
    ("multi-robot", "[[2, 2], [3, 1], [3, 0]]", "[[2, 2]]", "a:9", "differ from the first"),
    ("multi-robot", "potentialGoals: *all", "goal: [3, 1]", "a:8", "every agent"),
    ("multi-robot", "[1, 2]", "[1, 3]", "a:5", "swapped every obstacle would be legal"),
    ("multi-robot", "[4, 3]", "[4, 0]", "a:2", "above 0"),
    ("multi-robot", "obstacles", "obstacle", "a:3", "did you mean obstacles?"),
    ("multi-robot", "start: [0, 1]", "start: [1, 2]", "a:8", "agents[1].start: start (1, 2)"),
    ("labelled", "goal: [3, 1]", "goal: [3, 0]", "a:3", "given twice"),
    ("labelled", ", goal: [3, 1]", "", "a:3", "every agent"),
    ("columns", "goal_x", "speed", "b:1", "the column 'speed' is not known"),
    ("columns", "goal_x", "gy", "b:1", "two columns mean goal y"),
    ("columns", "goal_x", "length", "b:1", "no column is named goal x"),
    ("columns", "3,1,0,1", "3,1,0", "b:3", "start y nothing is not a whole number"),
    ("columns", "3,1,0,1", "3,1,0,1,7", "b:3", "5 fields"),
    ("columns", "....", ".@..", "a:2", "to POGEMA a start or a target"),
    ("columns", "....", "...", "a:2", "this row has 3 cells"),
    ("row-first", "start: [1, 0]", "start: [0, 2]", "b:4", "the file writes as [row, column]"),
    ("row-first", "start: [1, 0]", "start: 1", "b:4", "write [row, column]"),
    ("roadmap", "start: 1", "start: 9", "a:8", "agents[1].start: start '9' is not a node"),
    ("roadmap", "[1, 2]]", "[1]]", "a:5", "roadmap.edges[1]: [1] is not an edge"),
    ("roadmap", "undirected: True", "undirected: perhaps", "a:2", "not true or false"),
    ("demo", "[0, 1]", "[2, 0]", "a:9", "instance.starts[1]: start (2, 0) is on a wall"),
    ("walls", "[0, 0, 1, 0]", "[0, 0, 255, 0]", "a:1", "walls[0][2]: 255 is neither 0 nor 1"),
    ("walls", "[0, 0, 1, 0]", "[0, 0, 1]", "a:1", "a table of 0 and 1"),
    ("toio", "010:", "a1B:", "b:2", "'a1B' is repeated"),
    ("toio", "g: 1", "g: 3", "b:2", "'3' is not a node"),
    ("toio", "[0, 2]", "[0, 2, 9]", "a:2", "'9' is not a node"),
    ("toio", "[0, 2]", "[2]", "a:1", "both ways"),
    ("toio", "200.5", "1e999", "a:4", "not a position"),
]


@pytest.mark.parametrize(("form", "right", "wrong", "place", "cause"), SLIPS)
def test_a_slip_is_named(form, right, wrong, place, cause):
    message = str(refusal(*(text.replace(right, wrong) for text in INSTANCES[form][0])))
    assert message.startswith(f"{place}: ")
    assert cause in message


def test_lines_are_counted_as_an_editor_shows_them():
    scenario = "Title\r\n\r\n" + SCENARIO.replace("\t3\t1\t", "\t2\t0\t").replace("\n", "\r\n\r\n")
    error = refusal(MAP, scenario.encode("utf-16"))
    assert (str(error)[:4], error.cell) == ("b:7:", (2, 0))


def test_swapped_axes_are_pointed_out():
    assert "swapped every cell would be legal" in str(refusal(MAP, "0 m 4 3 0 0 0 3 1"))


@pytest.mark.parametrize(
    ("files", "cause"),
    [
        ((), "0 files"),
        ((MAP,), "give a scenario"),
        ((SCENARIO,), "give its map"),
        ((TOIO_GRAPH,), "give a problem file"),
        ((MAP, MAP), "b is a map"),
        ((MAP, JSON), "b is a whole instance"),
        ((MAP, "version 1"), "lists no agents"),
        (("type octile\nmap\n....\n....", SCENARIO), "no height"),
        (("cubes: any 8\nmat: ring",), "no format that is known"),
        ((ROW_FIRST,), "give its map, 'maps/tiny.map'"),
        ((b"P5 1 1 255 x", SCENARIO), "an image is read only as a ROS map"),
        *(((plan,), "this is a plan") for plan in PLANS.values()),
        (("",), "empty"),
        ((" \n",), "empty"),
        (("Dear all,\nthe map is attached.",), "no format that is known"),
        ((". . # .\n. . . .",), "no format that is known"),
        (("[1, 2]",), "no format that is known"),
        ((gzip.compress(MAP.encode()),), "not a text file"),
        ((JSON.encode("utf-16")[:-1],), "damaged"),
        ((JSON[:-9],), "not valid JSON"),
        ((JSON.replace("[0, 1]", f"[{'9' * 5000}, 1]"),), "thousands of digits"),
        ((json.dumps({**GRAPH, "starts": ["\ud800"]}),), "half a Unicode character"),
        ((json.dumps({**GRAPH, "starts": ["x" * 201]}),), "200 characters"),
    ],
)
def test_files_that_make_no_instance(files, cause):
    assert cause in str(refusal(*files))


@pytest.mark.parametrize("line", ["pitch 60", "mat simple", "pitch=60", "cubes [a, b]"])
def test_a_field_without_its_colon_is_not_dropped_as_a_title(line):
    with pytest.raises(InputError, match=r"^a:[12]: not valid YAML"):
        read_document(source(f"{line}\nversion: 1\n"))


def test_a_file_name_cannot_steer_the_terminal():
    with pytest.raises(InputError) as caught:
        read_document(source("", "a\x1b[2J\n"))
    assert str(caught.value).isprintable()


def test_rows_after_those_wanted_are_not_read():
    assert len(read(MAP, SCENARIO + "half a ro", agents=3).starts) == 3
