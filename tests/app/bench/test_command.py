import csv
import signal
import subprocess
import sys
import time

import pytest
from distributed import LocalCluster

from app.bench.maps import random_map

BENCH = [sys.executable, "-m", "app.cli", "bench"]
SMALL = ["sum-of-costs", "--instances", "2"]


def bench(folder, *arguments):
    command = [*BENCH, *map(str, arguments), "--out", str(folder)]
    return subprocess.run(command, capture_output=True, text=True, timeout=200)


def rows(folder):
    with (folder / "sum-of-costs.csv").open() as file:
        return list(csv.DictReader(file))


def results(folder):
    return [{**row, "milliseconds": None} for row in rows(folder)]


@pytest.fixture(scope="module")
def finished(tmp_path_factory):
    folder = tmp_path_factory.mktemp("bench")
    return folder, bench(folder, *SMALL, "--jobs", 2)


def test_it_writes_rows_a_table_and_a_plot(finished):
    folder, done = finished
    assert done.returncode == 0, done.stderr
    assert [row["status"] for row in rows(folder)] == ["ok"] * 18
    assert (folder / "sum-of-costs.md").read_text() in done.stdout
    assert "+-" in done.stdout
    assert "18 of 18" in done.stderr
    assert (folder / "sum-of-costs.png").read_bytes().startswith(b"\x89PNG")


def test_it_resumes_after_an_interruption(tmp_path, finished):
    journal = tmp_path / "sum-of-costs.jsonl"
    command = [*BENCH, "sum-of-costs", "--instances", "500", "--out", str(tmp_path)]
    with subprocess.Popen(command, stderr=subprocess.DEVNULL) as process:
        while process.poll() is None and not (journal.exists() and journal.stat().st_size):
            time.sleep(0.01)
        process.send_signal(signal.SIGTERM)
    assert process.returncode == 130
    with journal.open("a") as file:
        file.write('\n{"case": "cut short by a kil')
    assert "cases are done already" in bench(tmp_path, *SMALL).stderr
    assert results(tmp_path) == results(finished[0])


def test_timed_out_cases_are_counted_and_tried_again_with_more_time(tmp_path):
    done = bench(tmp_path, *SMALL, "--time-limit", 1e-9)
    assert done.returncode == 0, done.stderr
    assert {row["status"] for row in rows(tmp_path)} == {"timeout"}
    bench(tmp_path, *SMALL)
    assert {row["status"] for row in rows(tmp_path)} == {"ok"}


def test_a_dask_cluster_gives_the_same_results(tmp_path, finished):
    with LocalCluster(
        n_workers=1, threads_per_worker=1, host="127.0.0.1", dashboard_address="127.0.0.1:0"
    ) as cluster:
        done = bench(tmp_path, *SMALL, "--scheduler", cluster.scheduler_address)
    assert done.returncode == 0, done.stderr
    assert results(tmp_path) == results(finished[0])


def test_it_reads_a_folder_of_maps_and_judges_a_peer(tmp_path):
    grid = random_map(32, 0.1, 7)
    header = ["type octile", "height 32", "width 32", "map"]
    (tmp_path / "random-32-32-20.map").write_text("\n".join([*header, *grid.rows()]))
    peer = tmp_path / "peer"
    peer.write_text(
        "#!/bin/sh\nprintf 'solved=1\\ncomp_time=1\\nsolution=\\n0:(0,0),\\n' > \"$4\"\n"
    )
    peer.chmod(0o755)
    done = bench(tmp_path, "sum-of-costs", "--instances", 1, "--maps", tmp_path, "--peer", peer)
    assert done.returncode == 1
    assert {(row["map"], row["method"][:4] == "peer", row["status"]) for row in rows(tmp_path)} == {
        ("random-32-32-20", False, "ok"),
        ("random-32-32-20", True, "invalid"),
    }


def test_a_peer_is_scored_by_its_paths_whatever_it_claims(tmp_path):
    peer = tmp_path / "peer"
    peer.write_text(
        f'#!/bin/sh\n"{sys.executable}" -m app.cli plan case.map case.scen --format tswap |\n'
        "sed -E 's/^(makespan|soc)=/\\1=9/' > \"$4\"\n"
    )
    peer.chmod(0o755)
    done = bench(tmp_path, "sum-of-costs", "--instances", 1, "--peer", peer)
    assert done.returncode == 0, done.stderr
    makespans = {(row["method"], row["agents"]): int(row["makespan"]) for row in rows(tmp_path)}
    assert makespans["flow", "30"] <= makespans["peer flow", "30"] < 90


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["tables"], "'tables' is no experiment"),
        (["speed"], "--yardstick"),
        (["density", "--maps", "."], "holds no .map file"),
    ],
)
def test_bad_input_is_named(tmp_path, arguments, message):
    done = bench(tmp_path, *arguments)
    assert (done.returncode, message in done.stderr) == (2, True), done.stderr
