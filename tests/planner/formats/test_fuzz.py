"""Seeded damage to every sample: a reader answers or refuses, and never fails in another way."""

import json
import os
import random
import re

import pytest
import yaml
from hypothesis import given
from hypothesis import strategies as st

from planner import InputError
from planner.checking import review
from planner.formats import InstanceFiles, instance_from_json, read_document, read_paths
from tests.planner.formats.samples import GRAPH, GRID, INSTANCES, PLANS, ROS, image_of, read, source

ROUNDS = int(os.environ.get("FUZZ_ROUNDS", 500))
SPLINTERS = [
    *"\n\t ,;:=-#'\"[]{}()&*!|>?%@.\\0\0\u00a0\u0085\u2028\ufeff\u0663\u00b2\u0130\u017f\u212a",
    *("", "-1", "1.5", "1e999", "9" * 25, "null", "true", "NaN", "[]", "{}", "[[]]", '"x"'),
    *("&a ", "*a", "<<: ", "? ", "---\n", "!!str ", "!<%ff> ", '"\\ud800"', "\\U99999999", "map"),
]
SCALARS = st.none() | st.booleans() | st.integers() | st.floats() | st.text(max_size=4)
DATA = st.recursive(
    SCALARS, lambda part: st.lists(part, max_size=3) | st.dictionaries(st.text(max_size=2), part)
)


def damage(text, dice):
    tokens = re.findall(r'"[^"]*"|\[[^][]*\]|\w+|\W' if dice.random() < 0.5 else r"\w+|\W", text)
    for _ in range(dice.randint(1, 3)):
        at = dice.randrange(len(tokens))
        tokens[at : at + dice.choice([0, 1, 1, 1, 4])] = [
            dice.choice(dice.choice([SPLINTERS, tokens]))
        ]
    data = bytearray("".join(tokens).encode(dice.choice(["utf-8"] * 9 + ["utf-16"])))
    if dice.random() < 0.1:
        data[dice.randrange(len(data))] = dice.randrange(256)
    return bytes(data[: dice.randrange(len(data))] if dice.random() < 0.05 else data)


def refused(attempt, *files):
    try:
        attempt(*files)
    except InputError as error:
        message = str(error)
    except Exception as error:
        error.add_note(repr(files))
        raise
    else:
        return False
    assert re.match(r"[ab]\b", message), (message, files)
    assert message.isprintable(), (message, files)
    assert len(message) < 500, (message, files)
    return True


@pytest.mark.parametrize("form", [*INSTANCES, "graph"])
def test_instances(form):
    def read_and_write(*files):
        json.dumps(read(*files).to_json(), allow_nan=False, ensure_ascii=False).encode()

    dice = random.Random(form)
    outcomes = set()
    for _ in range(ROUNDS):
        files = [*INSTANCES[form][0]] if form in INSTANCES else [json.dumps(GRAPH)]
        which = dice.randrange(len(files))
        files[which] = damage(files[which], dice)
        outcomes.add(refused(read_and_write, *files))
    assert outcomes == {True, False}


@pytest.mark.parametrize("form", ["PPM", "PNG", "BMP"])
def test_ros_maps(form):
    def read_map(*files):
        InstanceFiles([*map(source, files, "ab")], cell_size=0.1).empty_instance()

    dice = random.Random(form)
    outcomes = set()
    for _ in range(ROUNDS):
        image = bytearray(image_of(GRID["map"], form=form))
        outcomes.add(refused(read_map, damage(ROS, dice), bytes(image)))
        for _ in range(dice.randint(1, 3)):
            image[dice.randrange(min(len(image), 99))] = dice.choice(
                [*b"09 #", dice.randrange(256)]
            )
        outcomes.add(refused(read_map, ROS, bytes(image[: dice.choice([None, 30, 60])])))
    assert outcomes == {True, False}


@pytest.mark.parametrize("form", PLANS)
def test_plans(form):
    instance = instance_from_json(GRID, agents=2)
    dice = random.Random(form)
    outcomes = {
        refused(lambda plan: review(instance, read_paths(source(plan))), damage(PLANS[form], dice))
        for _ in range(ROUNDS)
    }
    assert outcomes == {True, False}


@given(st.sampled_from([GRID, GRAPH]), st.randoms(), DATA)
def test_any_value_in_any_field(meant, dice, value):
    document = parent = json.loads(json.dumps(meant))
    while True:
        key = dice.choice([*parent] if isinstance(parent, dict) else range(len(parent)))
        if not isinstance(parent[key], list | dict) or dice.random() < 0.4:
            break
        parent = parent[key]
    parent[key] = value
    if not refused(read, json.dumps(document)):
        assert read(json.dumps(document)).to_json() == instance_from_json(document).to_json()


@given(st.dictionaries(st.text("abc", min_size=1), DATA, min_size=1))
def test_json_is_read_as_the_standard_library_reads_it(data):
    text = json.dumps(data, indent=1)
    document = read_document(source(text))
    assert json.dumps(document.data, indent=1) == text
    for key in data:
        assert text.splitlines()[document.line(key) - 1].startswith(f' "{key}":')


def test_yaml_anchors_and_merges_are_read_as_pyyaml_reads_them():
    text = "base: &base {speed: 80, mat: ring}\nlab:\n  speed: 60\n  <<: *base\nall: [*base, 1.5]\n"
    document = read_document(source(text))
    assert document.data == yaml.safe_load(text)
    assert document.place("LAB", "speed", "absent") == "a:3: LAB.speed.absent"
