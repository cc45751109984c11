"""`tswap show`."""

import json

import pytest


def test_a_text_is_spelled_though_a_cube_dies(tswap, folder):
    done = tswap(
        "show",
        "--text",
        "hi",
        "--cubes",
        10,
        "--fast",
        "--fault",
        "9:power-off:0:inf",
        "--trace",
        "t.jsonl",
    )
    assert (done.status, done.table()["formations"], done.table()["contacts"]) == (0, "2", "0")
    run = json.loads((folder / "t.jsonl").read_text().splitlines()[-1])["run"]
    assert (len(run["targets"]), run["show"]["line"]) == (9, "Spelling HI: I")


def test_the_bundled_show_plays_once_in_virtual_time(tswap):
    run = tswap("show", "--fast", "--format", "json").json()
    assert (run["state"], run["step"]) == ("finished", run["show"]["formations"])


def test_a_file_is_played_and_told_of(tswap, folder):
    (folder / "one.yaml").write_text("steps: [{targets: [[0, 0]], hold: 0}]\nloop: true")
    done = tswap("show", "one.yaml", "--once")
    assert (done.status, done.err.count("Making a pattern")) == (0, 1)


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["--text", "Hi!"], "--text: cubes cannot spell '!'"),
        (["--text", "A", "open-day"], "not both"),
        (["gone.yaml"], "gone.yaml: cannot read it"),
        (["tiny.json"], "tiny.json:2: map: unknown field"),
    ],
)
def test_bad_input_is_refused(tswap, arguments, words):
    done = tswap("show", *arguments)
    assert (done.status, done.out) == (2, "")
    assert words in done.err
