import pytest

from robots.control.dispatcher import Dispatcher
from robots.soak import soak_once
from robots.toio.driver import CubeDriver


def violations(seeds, profile="nominal", pitch=50):
    verdicts = (soak_once(seed, profile, pitch) for seed in seeds)
    return {verdict.seed: verdict.violation for verdict in verdicts if verdict.violation}


@pytest.mark.parametrize("first", range(0, 90, 30))
def test_random_runs_end_truly_and_without_contact(first):
    assert violations(range(first, first + 30)) == {}


@pytest.mark.parametrize("pitch", [50, 73])
def test_random_runs_under_the_pessimistic_profile(pitch):
    assert violations(range(10), "pessimistic", pitch) == {}


@pytest.mark.parametrize(
    "seed",
    [
        pytest.param(1664, id="a cube is trapped in a lifted one's room"),
        pytest.param(1969, id="a fast cube turns back while it still rolls"),
        pytest.param(4963, id="a dead cube's cells cut the map in two"),
        pytest.param(7511, id="a neighbour sets out while a jammed cube swings round"),
        pytest.param(8097, id="a cube on its cell walls a spare in"),
    ],
)
def test_runs_that_are_hard_to_end(seed):
    assert violations([seed]) == {}


def test_the_soak_finds_contact_if_cubes_stop_worse_than_is_allowed_for(monkeypatch):
    monkeypatch.setattr(CubeDriver, "_scatter", lambda *_: 0)
    verdicts = (soak_once(seed, "pessimistic", 50) for seed in range(40))
    assert "touched" in next(verdict for verdict in verdicts if verdict.contacts).violation


def test_the_soak_finds_a_run_that_only_claims_to_have_finished(monkeypatch):
    monkeypatch.setattr(Dispatcher, "_done", lambda *_: True)
    monkeypatch.setattr(Dispatcher, "empty_goals", lambda _: [])
    assert any("no cube stands on" in cause for cause in violations(range(5)).values())
