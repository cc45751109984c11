"""What only a process of its own can show: imports, pipes, terminals and signals."""

import json
import os
import pty
import signal
import subprocess
import sys
from importlib.metadata import version
from pathlib import Path

import pytest

from tests.app.cli.conftest import TSWAP
from tests.app.support import LONG_WAY


def test_the_version(tswap):
    assert tswap("--version") == (0, f"tswap {version('tswap-fleet')}\n", "")


def test_help_imports_nothing_heavy():
    command = [sys.executable, "-X", "importtime", *TSWAP[1:], "--help"]
    done = subprocess.run(command, capture_output=True, text=True, check=True)
    imported = {line.rpartition("|")[2].strip() for line in done.stderr.splitlines()}
    assert "typer" in imported
    assert not imported & {"numpy", "numba", "fastapi", "pydantic", "bleak", "rich", "yaml"}
    assert "plan" in done.stdout


def test_a_reader_that_leaves_gets_no_traceback():
    reading, writing = os.pipe()
    os.close(reading)
    command = [*TSWAP, "plan", "tiny.json", "--format", "yaml"]
    done = subprocess.run(command, stdout=writing, stderr=subprocess.PIPE, text=True)
    os.close(writing)
    assert done.returncode == 1
    assert [line for line in done.stderr.splitlines() if "compiling" not in line] == []


@pytest.mark.skipif(not Path("/dev/full").exists(), reason="there is no always-full device")
def test_a_full_disk_is_one_line():
    with Path("/dev/full").open("w") as full:
        done = subprocess.run([*TSWAP, "--version"], stdout=full, stderr=subprocess.PIPE, text=True)
    assert (done.returncode, done.stderr) == (1, "tswap: No space left on device\n")


def read_until(terminal, text):
    seen = b""
    while text not in seen:
        seen += os.read(terminal, 4096)  # It raises once the process has ended.


def test_a_long_solve_shows_progress_and_ends_on_ctrl_c(folder):
    rows = ["." * 20 + ("." if y == 10 else "@") + "." * 20 for y in range(20)]
    left = [[x, y] for x in range(10) for y in range(20)]
    crowd = {"map": rows, "starts": left, "targets": [[40 - x, y] for x, y in left]}
    Path("crowd.json").write_text(json.dumps(crowd))
    options = "--solver ecbs-ta --suboptimality 1 --time-limit 120 -o plan.json"
    terminal, screen = pty.openpty()
    with subprocess.Popen(
        [*TSWAP, "plan", "crowd.json", *options.split()],
        stderr=screen,
        env={**os.environ, "TERM": "xterm", "COLUMNS": "200"},
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as process:
        os.close(screen)
        read_until(terminal, b"lower bound")
        process.send_signal(signal.SIGINT)
        read_until(terminal, b"interrupted")
    os.close(terminal)
    assert process.returncode == 130
    assert not [*folder.glob("plan.json"), *folder.glob(".*")]


def test_a_closed_terminal_stops_a_run(folder):
    def take_terminal():
        signal.signal(signal.SIGHUP, signal.SIG_DFL)
        os.login_tty(screen)

    Path("far").write_text(json.dumps(LONG_WAY))
    terminal, screen = pty.openpty()
    command = [*TSWAP, "run", "far", "--trace", "trace"]
    with subprocess.Popen(command, preexec_fn=take_terminal) as process:
        os.close(screen)
        read_until(terminal, b"running")
        os.close(terminal)
    events = map(json.loads, Path("trace").read_text().splitlines())
    run = [event["run"] for event in events if event["event"] == "run"][-1]
    assert (process.returncode, run["state"], run["reason"]) == (1, "stopped", "SIGHUP")


def test_compiling_is_announced(folder):
    with subprocess.Popen(
        [*TSWAP, "plan", "tiny.json"],
        stderr=subprocess.PIPE,
        text=True,
        env={**os.environ, "NUMBA_CACHE_DIR": str(folder / "empty")},
    ) as process:
        first_line = process.stderr.readline()
        process.kill()
    assert "compiling" in first_line
