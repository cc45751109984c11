"""The history through crashes, full disks and other versions."""

import json
import shutil
import sqlite3
import sys
from contextlib import closing
from pathlib import Path

import psutil
import pytest

from app.history import History, journal, schema
from app.history.database import FILE_NAME, Database, RunRow
from app.service.errors import StartupError
from tests.app.support import (
    LONG_WAY,
    ONE_STEP,
    client_of,
    events_of,
    eventually,
    figure,
    refusal_to_start,
    run_when_over,
    start_run,
    trace_of,
)


def make_database(folder, script):
    with closing(sqlite3.connect(folder / FILE_NAME)) as connection:
        connection.executescript(script)


def version_1(folder, then=""):
    make_database(folder, Path(__file__).with_name("history-v1.sql").read_text() + then)


def as_released(folder):
    """Copy in a history of schema 1, as a killed server left it. Return each run and its trace."""
    shutil.copy(Path(__file__).with_name("history-v1.sqlite3"), folder / FILE_NAME)
    with closing(sqlite3.connect(folder / FILE_NAME)) as old:
        assert old.execute("PRAGMA user_version").fetchone() == (1,)
        parts = old.execute("SELECT run, lines FROM traces ORDER BY part").fetchall()
        return [
            (json.loads(run), b"".join(lines for owner, lines in parts if owner == run_id))
            for run_id, run in old.execute("SELECT id, document FROM runs ORDER BY number DESC")
        ]


async def whole_trace(history, run_id):
    text = b"".join([piece async for piece in history.trace(run_id)])
    return [json.loads(line) for line in text.splitlines()]


def test_after_a_kill_finished_runs_are_whole_and_the_last_has_failed(start_server):
    server = start_server()
    with client_of(server) as api:
        finished = run_when_over(api, start_run(api, instance=ONE_STEP))
        finished_trace = trace_of(api, finished["id"])
        with api.stream("GET", "/events") as stream:
            cut_short = start_run(api, instance=LONG_WAY)
            poses = (event for event in events_of(stream) if event["event"] == "pose")
            early = next(pose for pose in poses if 0.1 < pose["t"] < 0.9)
            next(pose for pose in poses if pose["t"] > early["t"] + 1)
            server.kill()
    with client_of(start_server(port=server.port, data_dir=server.data_dir)) as api:
        interrupted, earlier = api.get("/runs").json()
        assert (earlier, trace_of(api, finished["id"])) == (finished, finished_trace)
        assert (interrupted["id"], interrupted["state"]) == (cut_short, "failed")
        trace = trace_of(api, cut_short)
        assert early in trace
        assert trace[-1]["run"] == interrupted


@pytest.mark.skipif(sys.platform != "linux", reason="it limits another process's file size")
def test_a_full_disk_is_reported_stops_no_cube_and_loses_nothing(start_server):
    server = start_server()
    process = psutil.Process(server.pid)
    plenty = process.rlimit(psutil.RLIMIT_FSIZE)
    process.rlimit(psutil.RLIMIT_FSIZE, (4096, plenty[1]))
    with client_of(server) as api:
        with api.stream("GET", "/events") as stream:
            run = run_when_over(api, start_run(api, instance=ONE_STEP))
            assert any(event.get("history_error") for event in events_of(stream))
        assert run["state"] == "finished"
        assert figure(api, "tswap_history_failing") == 1
        assert api.get("/runs").json() == [run]
        trace = trace_of(api, run["id"])
        process.rlimit(psutil.RLIMIT_FSIZE, plenty)
        eventually(lambda: not api.get("/fleet").json()["history_error"])
    server.kill()
    assert "the history cannot be written" in server.output()
    with closing(Database.open(server.data_dir)) as database:
        saved = b"".join(part.lines for part in database.parts(run["id"], -1, 1000))
    assert [json.loads(line) for line in saved.splitlines()] == trace


def test_a_disk_that_stays_full_costs_bounded_memory_and_marks_the_gap():
    unsaved = journal.Journal(Database.read_only_blank())
    line = json.dumps({"t": 1, "event": "x" * 2**20}).encode() + b"\n"
    for _ in range(40):
        unsaved.inbox.append(journal.Entry("a", line, None))
        unsaved.save()
    unsaved.inbox.append(journal.Entry("a", b'{"t":2}\n', RunRow("a", True, "{}")))
    unsaved.save()
    *kept, gap, end = (part.lines for part in unsaved.trace_page("a", -1))
    assert sum(map(len, kept)) <= journal.MAX_UNSAVED_BYTES + len(line)
    assert b"not kept" in gap
    assert end == b'{"t":2}\n'
    unsaved.close()


async def test_a_long_trace_comes_back_in_order(tmp_path):
    async with History.open(tmp_path) as history:
        for t in range(100):
            history.record_event("a", b'{"t":%d}\n' % t)
            await history.run("a")
        assert await whole_trace(history, "a") == [{"t": t} for t in range(100)]


def test_a_history_of_schema_1_opens_whole_and_takes_new_runs(start_server, tmp_path):
    (interrupted, begun), *over = as_released(tmp_path)
    with client_of(start_server(data_dir=tmp_path)) as api:
        new = run_when_over(api, start_run(api, instance=ONE_STEP))
        newest, failed, *rest = api.get("/runs").json()
        assert (newest, rest) == (new, [run for run, _ in over])
        for run, trace in over:
            assert api.get(f"/runs/{run['id']}/trace").content == trace
        assert (failed["id"], failed["state"]) == (interrupted["id"], "failed")
        assert api.get(f"/runs/{failed['id']}/trace").content.startswith(begun)
        assert trace_of(api, failed["id"])[-1]["run"] == failed


async def test_version_1_opens_also_through_a_migration(tmp_path, monkeypatch):
    version_1(tmp_path)
    for later in ((), ("ALTER TABLE runs ADD COLUMN note TEXT;",)):
        monkeypatch.setattr(schema, "MIGRATIONS", (*schema.MIGRATIONS, *later))
        async with History.open(tmp_path) as history:
            (run,) = map(json.loads, await history.newest_runs(10, 0))
            assert run["state"] == "finished"
            assert (await whole_trace(history, run["id"]))[-1]["run"] == run
    make_database(tmp_path, "SELECT note FROM runs")


@pytest.mark.parametrize(
    ("prepare", "words"),
    [
        (lambda folder: version_1(folder, "PRAGMA user_version = 99;"), "newer"),
        (lambda folder: make_database(folder, "CREATE TABLE runs (x)"), "another program"),
        (lambda folder: (folder / FILE_NAME).write_text("Dear diary, " * 50), "not a database"),
    ],
)
async def test_a_database_that_is_not_ours_is_refused_untouched(tmp_path, prepare, words):
    prepare(tmp_path)
    before = {path: path.read_bytes() for path in tmp_path.iterdir()}
    with pytest.raises(StartupError, match=words):
        await History.open(tmp_path).__aenter__()
    assert {path: path.read_bytes() for path in tmp_path.iterdir()} == before


async def test_a_file_is_no_data_folder(tmp_path):
    (tmp_path / "file").touch()
    with pytest.raises(StartupError, match="--data-dir"):
        await History.open(tmp_path / "file").__aenter__()


@pytest.mark.skipif(sys.platform != "linux", reason="it moves the data folder the XDG way")
async def test_without_a_usable_home_runs_are_kept_in_memory(tmp_path, monkeypatch):
    (tmp_path / "file").touch()
    monkeypatch.setenv("XDG_DATA_HOME", str(tmp_path / "file"))
    async with History.open(None) as history:
        history.record_run({"id": "a"}, b"{}\n", over=True)
        assert await history.newest_runs(10, 0) == ['{"id":"a"}']
        assert "--data-dir" in history.error


def test_a_second_server_on_the_same_folder_is_refused(server, api):
    assert "another tswap server" in refusal_to_start(data_dir=server.data_dir)
    assert api.get("/runs").status_code == 200
