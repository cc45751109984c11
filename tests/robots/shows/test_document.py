"""Shows as people write them."""

import re

import pytest

from planner.errors import InputError
from robots.shows.document import Step, load_show


def test_a_file_as_typed_gives_the_clean_show(tmp_path):
    text = """Our open day
        Loop: Yes
        Steps:
          - {Shape: Letter T, hold: 1.0}
          - text: " no  007 "
          - {text: 2027, shape: null, hold: "2"}
          - text: \uff28\uff29
          - targets: [[0, 1.0]]
    """
    (tmp_path / "day.yml").write_text(text.replace("\n        ", "\r\n"), encoding="utf-8-sig")
    show = load_show(tmp_path / "day.yml")
    assert (show.name, show.loop) == ("day", True)
    assert show.steps == (
        Step(shape="letter-t", hold=1),
        Step(text="NO 007"),
        Step(text="2027"),
        Step(text="HI"),
        Step(targets=((0, 1),)),
    )
    assert load_show(show.to_json()).steps == show.steps


@pytest.mark.parametrize(
    ("step", "words"),
    [
        ("{shape: rnig}", "steps[1].shape: 'rnig' is not one of line, ring"),
        ("{shap: ring}", "did you mean shape?"),
        ("{shape: ring, text: A}", "exactly one of"),
        ("{hold: 1}", "exactly one of"),
        ("{text: Straße}", "cannot spell 'ß'"),
        ("{text: ' '}", "from 1 to 200 characters"),
        ("{text: true}", "put it in quotes"),
        ("{text: A, hold: -1}", "steps[1].hold: -1 is not a number of seconds"),
        ("{targets: []}", "from 1 to 256 targets"),
        ("{targets: [[1, 1], [1, 1]]}", "targets[1]: (1, 1) is listed twice"),
        ("{targets: [[1, 1, 1]]}", "is not a cell"),
    ],
)
def test_a_fault_is_named_with_its_line(tmp_path, step, words):
    (tmp_path / "a.yaml").write_text(f"steps:\n  - shape: ring\n  - {step}\n", encoding="utf-8")
    with pytest.raises(InputError, match=rf"a\.yaml:3: .*{re.escape(words)}"):
        load_show(tmp_path / "a.yaml")
