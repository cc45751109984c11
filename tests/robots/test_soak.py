import pytest

from robots.control.dispatcher import Dispatcher
from robots.soak import soak_once


def violations(seeds, profile="nominal", pitch=50):
    verdicts = (soak_once(seed, profile, pitch) for seed in seeds)
    return {verdict.seed: verdict.violation for verdict in verdicts if verdict.violation}


@pytest.mark.parametrize("first", range(0, 120, 30))
def test_random_runs_end_truly_and_without_contact(first):
    assert violations(range(first, first + 30)) == {}


def test_random_runs_under_the_pessimistic_profile():
    assert violations(range(20), "pessimistic", 73) == {}


@pytest.mark.parametrize(
    "seed",
    [
        pytest.param(200, id="two cubes wait for each other"),
        pytest.param(3722, id="a stuck cube's way to its seat is taken"),
    ],
)
def test_runs_that_are_hard_to_end(seed):
    assert violations([seed]) == {}


def test_the_soak_finds_contact_where_the_pitch_is_too_tight():
    verdicts = (soak_once(seed, "pessimistic", 46) for seed in range(40))
    assert "touched" in next(verdict for verdict in verdicts if verdict.contacts).violation


def test_the_soak_finds_a_run_that_only_claims_to_have_finished(monkeypatch):
    monkeypatch.setattr(Dispatcher, "_done", lambda *_: True)
    monkeypatch.setattr(Dispatcher, "empty_goals", lambda _: [])
    assert any("no cube stands on" in cause for cause in violations(range(5)).values())
