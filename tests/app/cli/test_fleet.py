"""`tswap run`, `tswap doctor` and `tswap soak`."""

import json
import os
import signal
import subprocess
import sys

import pytest

import robots
from tests.app.cli.conftest import TSWAP
from tests.app.support import eventually

FLEET = "version: 1\ncubes: [a1B, c2D, e3F]\nmat: tiles\nsimulated: true\n"


def test_a_demo_runs_in_virtual_time_and_leaves_a_trace(tswap, folder):
    done = tswap("run", "eight-open", "--fast", "--fault", "0:hold:1:2", "--trace", "t.jsonl")
    assert (done.status, done.table()["state"], done.table()["contacts"]) == (0, "finished", "0")
    events = [json.loads(line) for line in (folder / "t.jsonl").read_text().splitlines()]
    assert (events[0]["event"], events[-1]["run"]["state"]) == ("start", "finished")
    assert [e["active"] for e in events if e["event"] == "fault"] == [True, False]


def test_an_instance_runs_in_real_time(tswap):
    assert tswap("run", "tiny.json", "--format", "json").json()["state"] == "finished"


def test_a_failed_run_gives_its_reason(tswap):
    done = tswap("run", "delay-tolerance", "--fast", "--fault", "0:power-off:1:0")
    assert done.status == 1
    assert "switched off; no cube could fill" in done.table()["reason"]


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["eight-opn"], "eight-open"),
        (["eight-open", "--fault", "0:hold"], "INDEX:KIND:AT:SECONDS"),
        (["eight-open", "--fault", "8:hold:1:1"], "no cube 8"),
        (["eight-open", "--fault", "0:hol:1:1"], "hold"),
        (["eight-open", "--fault", "0:hold:nan:1"], "0 or more"),
    ],
)
def test_bad_arguments(tswap, arguments, cause):
    done = tswap("run", *arguments, "--fast")
    assert done.status == 2
    assert cause in done.err


@pytest.mark.parametrize("stop", [signal.SIGINT, signal.SIGTERM])
def test_a_signal_is_an_emergency_stop(folder, stop):
    trace = folder / "t.jsonl"
    command = [*TSWAP, "run", "eight-bottleneck", "--format", "json", "--trace", trace]
    with subprocess.Popen(command, stdout=subprocess.PIPE) as process:
        eventually(lambda: trace.exists() and '"moving"' in trace.read_text())
        process.send_signal(stop)
        run = json.loads(process.communicate(timeout=60)[0])
    assert (run["state"], run["reason"], process.returncode) == ("stopped", stop.name, 1)


def test_the_doctor_lists_cubes_and_writes_a_file_that_runs(tswap, folder):
    (folder / "old.yaml").write_text(FLEET)
    done = tswap("doctor", "--fleet", "old.yaml", "--seconds", 0.2, "--write", "new.yaml")
    assert done.status == 0
    assert "c2D  battery 100%  version 2.4.0  at (" in done.out
    assert robots.load_fleet("new.yaml").cubes == ("a1B", "c2D", "e3F")
    assert tswap("run", "tiny.json", "--fleet", "new.yaml", "--fast").status == 0
    assert "this file exists" in tswap("doctor", "--write", "new.yaml").err


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux reaches Bluetooth through D-Bus")
def test_without_bluetooth_the_doctor_says_so_in_a_line(folder):
    env = os.environ | {"DBUS_SYSTEM_BUS_ADDRESS": f"unix:path={folder}/no-bus"}
    done = subprocess.run([*TSWAP, "doctor"], env=env, capture_output=True, text=True, check=False)
    assert done.returncode == 1
    (line,) = done.stderr.splitlines()
    assert "no D-Bus" in line


def test_the_soak_counts_its_runs_and_fails_on_a_violation(tswap, monkeypatch):
    clean = tswap("soak", "--runs", 3, "--format", "json")
    assert (clean.status, clean.json()["runs"], clean.json()["violations"]) == (0, 3, [])
    monkeypatch.setattr("robots.soak._HUNG_AFTER", 1)
    late = tswap("soak", "--runs", 3, "--profile", "pessimistic", "--pitch", 44)
    assert late.status == 1
    assert int(late.table()["violations"]) == late.out.count("seed ") > 0
