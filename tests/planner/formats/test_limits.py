"""Past a limit, the refusal names it and comes before memory is spent."""

import json
import tracemalloc

import pytest
import yaml

from planner import LimitError, Limits, load
from planner.formats import read_document
from tests.planner.formats.samples import (
    GRAPH,
    INSTANCES,
    JSON,
    KEI18,
    MAP,
    MULTI_ROBOT,
    SCENARIO,
    YAML,
    read,
    refusal,
    source,
)

DOUBLING = "a0: &a0 [x, x]\n" + "".join(
    f"a{n}: &a{n} [{', '.join([f'*a{n - 1}'] * 9)}]\n" for n in range(1, 12)
)
MERGING = "m0: &m0 {x: 1}\n" + "".join(
    f"m{n}: &m{n} {{<<: [{', '.join([f'*m{n - 1}'] * 9)}]}}\n" for n in range(1, 12)
)
CHAINED = "a0: &a0 []\n" + "".join(f"a{n}: &a{n} [*a{n - 1}]\n" for n in range(1, 40))
BOMBS = {
    "declared map": ((MAP.replace("3", "999999999").replace("4", "99999"), SCENARIO), "max_side"),
    "declared dimensions": ((MULTI_ROBOT.replace("[4, 3]", "[100000, 100000]"),), "max_side"),
    "declared agents": ((MAP, KEI18.replace("=3", "=4000000000")), "max_agents"),
    "one long row": ((JSON.replace("..@.", "." * 3000),), "max_side"),
    "deep json": (("[" * 100_000,), "max_depth"),
    "deep json mappings": (('{"a":' * 33 + "1" + "}" * 33,), "max_depth"),
    "deep yaml": (("a: " + "[" * 100_000,), "max_depth"),
    "deep yaml blocks": (("- " * 100_000,), "max_depth"),
    "deep by aliases": ((CHAINED,), "max_depth"),
    "aliases": ((DOUBLING,), "aliases multiply"),
    "merges": ((MERGING,), "aliases multiply"),
    "aliased text": ((f"a: &a {'x' * 99_999}\nb: [{'*a,' * 9999}]",), "aliases multiply"),
}


def peak_bytes_to_refuse(files, cause):
    read(JSON)
    read(MULTI_ROBOT)  # Imports and kernels are not the file's doing.
    tracemalloc.start()
    try:
        assert cause in str(refusal(*files, error=LimitError))
        return tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()


@pytest.mark.parametrize(("files", "cause"), BOMBS.values(), ids=BOMBS)
def test_a_small_file_cannot_ask_for_much(files, cause):
    assert peak_bytes_to_refuse(files, cause) < 4e6


@pytest.mark.parametrize(
    ("clean", "start"), [(JSON, "[0, 1],"), (YAML, "  - [0, 1]\n")], ids=["json", "yaml"]
)
def test_a_million_starts_are_refused_unparsed(clean, start):
    text = clean.replace(start, start * 1_100_000)
    assert peak_bytes_to_refuse([text], "max_agents") < 10 * len(text)


@pytest.mark.parametrize("form", INSTANCES)
def test_each_format_holds_exactly_to_each_limit(form):
    files, meant = INSTANCES[form]
    exact = {
        "max_bytes": max(map(len, files)),
        "max_agents": len(meant["starts"]),
        "max_side": 4 if "map" in meant else 2,
    }
    assert read(*files, limits=Limits(**exact)).to_json() == meant
    for name, value in exact.items():
        assert name in str(refusal(*files, error=LimitError, limits=Limits(**{name: value - 1})))
    assert len(read(*files, agents=1, limits=Limits(max_agents=1)).starts) == 1


@pytest.mark.parametrize("write", [json.dumps, yaml.safe_dump])
def test_depth_is_counted_alike_in_json_and_yaml(write):
    data = {"a": [{"b": ['[[[\\"{{{']}]}
    assert read_document(source(write(data)), Limits(max_depth=4)).data == data
    with pytest.raises(LimitError, match="max_depth"):
        read_document(source(write(data)), Limits(max_depth=3))


def test_a_graph_has_no_more_nodes_than_the_largest_grid():
    with pytest.raises(LimitError, match="3 nodes"):
        load(GRAPH, limits=Limits(max_side=1))


def test_goals_that_all_agents_share_by_an_alias_count_once():
    goals = [[x, 1] for x in range(1100)]
    agents = [{"start": [x, 0], "potentialGoals": goals} for x in range(1100)]
    text = yaml.safe_dump({"map": {"dimensions": [1100, 2]}, "agents": agents})
    assert len(read(text).targets) == 1100


def test_a_large_file_is_not_read(tmp_path):
    with (tmp_path / "sparse").open("wb") as file:
        file.truncate(Limits.max_bytes + 1)
    with pytest.raises(LimitError, match="max_bytes"):
        load(tmp_path / "sparse")
