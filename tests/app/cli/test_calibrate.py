from dataclasses import replace

import pytest

import robots
from robots.toio.calibration import Calibration, scatter_to_allow, with_calibration
from robots.toio.simulator.profiles import PROFILES

FLEET = """\
# Réglage du labo
version: 1
cubes: [a1B, "123"]  # The two from the box.
calibration:  # Last week's.
  # This one is in the drawer.
  z9Z: {speed: 40, scatter: 3}

# The A3 one.
mat: simple
simulated: true
"""
FOUND = {"1e3": Calibration(speed=80, scatter=1.5, delay_ms=190)}


def calibrated(tswap, folder, *flags, text=FLEET):
    (folder / "lab.yaml").write_text(text)
    done = tswap("calibrate", "--fleet", "lab.yaml", "--fast", *flags)
    return done, robots.load_fleet("lab.yaml").calibration


def test_it_measures_each_cube_and_keeps_the_rest_of_the_file(tswap, folder):
    done, found = calibrated(tswap, folder)
    assert (done.status, set(found)) == (0, {"a1B", "123", "z9Z"})
    assert "At speed 80, a pitch of 44 or more" in done.out
    assert found["a1B"].scatter < 2
    assert found["a1B"].units_per_second == pytest.approx(165.6, rel=0.05)
    assert found["a1B"].reports_per_second == pytest.approx(33, abs=2)
    assert 130 < found["a1B"].delay_ms < 220
    for line in FLEET.splitlines():
        assert line.partition("#")[2] in (folder / "lab.yaml").read_text()


@pytest.mark.parametrize("scatter", [5, 10, 15])
def test_it_never_finds_a_cube_better_than_it_is(tswap, folder, monkeypatch, scatter):
    monkeypatch.setitem(PROFILES, "nominal", replace(PROFILES["pessimistic"], scatter=scatter))
    done, found = calibrated(tswap, folder, "--cube", "a1B")
    assert set(found) == {"a1B", "z9Z"}
    assert scatter <= scatter_to_allow(found["a1B"], 80) < 1.2 * (scatter + 4)
    assert "short pulses" in done.out


def test_an_unknown_cube_changes_nothing(tswap, folder):
    done, _ = calibrated(tswap, folder, "--cube", "a1b")
    assert (done.status, (folder / "lab.yaml").read_text()) == (2, FLEET)
    assert "a1B, 123" in done.err


def test_a_file_that_cannot_be_added_to_is_left_whole_and_the_figures_are_shown(tswap, folder):
    text = "{version: 1, cubes: [a1B], mat: ring, simulated: true}  # On one line.\n"
    done, _ = calibrated(tswap, folder, text=text)
    assert (done.status, (folder / "lab.yaml").read_text()) == (1, text)
    assert '"a1B": {speed: 80, scatter:' in done.err


@pytest.mark.parametrize(
    "saved",
    [
        *(FLEET.encode(page) for page in ("utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1252")),
        FLEET.replace("\n", "\r\n").encode(),
        FLEET.replace("calibration", "Calibration").encode(),
        b"version: 1\ncubes: any 2\nmat: ring",
        b"---\nversion: 1\ncubes: any 2\nmat: ring\n...\n",
        b'{"version": 1, "cubes": 2, "mat": "ring", "calibration": {}}',
    ],
)
def test_a_file_takes_the_result_however_it_was_saved(folder, saved):
    (folder / "old.yaml").write_bytes(saved)
    (folder / "new.yaml").write_bytes(new := with_calibration(saved, FOUND))
    old = robots.load_fleet("old.yaml")
    assert robots.load_fleet("new.yaml") == replace(old, calibration=FOUND)
    assert (new.count(b"#"), b"\r" in new) == (saved.count(b"#"), b"\r" in saved)
