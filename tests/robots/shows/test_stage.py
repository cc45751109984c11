"""Shapes and letters, fitted to cubes and floors."""

import string

import pytest
from hypothesis import given
from hypothesis import strategies as st

from planner.graph import Grid
from robots.shows.figures import font, shapes
from robots.shows.stage import Stage

FIGURES = font() | shapes()
MAT = Grid.from_rows(["." * 8] * 8)


def drawn(grid, picture, parking=()):
    marks = {grid.node(cell): "#" for cell in picture} | {grid.node(cell): "o" for cell in parking}
    rows = (range(grid.width) for _ in range(grid.height))
    return ["".join(marks.get((x, y), ".") for x in row) for y, row in enumerate(rows)]


@pytest.mark.parametrize("cubes", [8, 12, 16, 20])
def test_every_character_is_whole_and_unlike_any_other(cubes):
    stage = Stage(MAT, cubes)
    pictures = {frozenset(stage.whole(font()[c])) for c in string.ascii_uppercase + string.digits}
    assert len(pictures) == 36


def test_a_letter_stands_in_the_middle_and_spares_keep_clear_of_it():
    grid = Grid.from_rows(["." * 9] * 5)
    stage = Stage(grid, 9)
    picture = stage.draw(font()["H"])
    assert drawn(grid, picture, stage.park(picture)) == [
        ".........",
        "...#.#...",
        "...###...",
        "...#.#...",
        "o.......o",
    ]


def test_more_cubes_enlarge_a_shape_along_its_strokes():
    grid = Grid.from_rows(["." * 5] * 5)
    picture = Stage(grid, 9).draw(shapes()["diamond"])
    assert drawn(grid, picture) == ["..#..", ".#.#.", "#...#", ".#.#.", "..#.."]


def test_a_picture_moves_aside_for_a_dead_cube_and_thins_for_want_of_one():
    ring = Stage(MAT, 8).draw(shapes()["square"])
    moved = Stage(MAT, 8, (), ring[:1]).draw(shapes()["square"])
    assert len(moved) == 8
    assert ring[0] not in moved
    short = Stage(MAT, 7)
    assert short.whole(font()["E"]) is None
    assert set(short.draw(font()["E"])) < set(Stage(MAT, 8).draw(font()["E"]))


def test_the_simple_mat_has_room_for_every_figure():
    stage = Stage(Grid.from_rows(["." * 5] * 4), 8)
    assert all(len(stage.draw(figure)) >= 4 for figure in FIGURES.values())


def test_nothing_is_put_where_no_cube_can_go():
    grid = Grid.from_rows(["....@......"] * 6)
    shut_in = [(0, 1), (0, grid.vertex((0, 1)))]
    stage = Stage(grid, 11, [0, 1, 2], closed=shut_in)
    picture = stage.draw(shapes()["ring"])
    cells = {*picture, *stage.park(picture)}
    assert len(cells) == 10
    assert all(cell and grid.node(cell)[0] < 4 for cell in cells)


@given(
    st.sampled_from(sorted(FIGURES)),
    st.integers(0, 40),
    st.integers(1, 12),
    st.integers(1, 12),
    st.sets(st.integers(0, 143), max_size=20),
)
def test_each_cube_gets_a_free_cell_of_its_own(name, cubes, width, height, blocked):
    free = set(range(width * height)) - blocked
    stage = Stage(Grid.from_rows(["." * width] * height), cubes, (), blocked)
    picture = stage.draw(FIGURES[name])
    cells = [*picture, *stage.park(picture)]
    assert len(cells) == len(set(cells) & free) <= cubes
    if not blocked:
        assert len(cells) == min(cubes, len(free))
