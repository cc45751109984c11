"""How much of the disk the history takes."""

import json
import random
import time
from contextlib import closing
from datetime import datetime

import pytest

from app.history import History
from app.history.database import FILE_NAME, Database, RunRow
from app.history.journal import Entry, Journal
from app.service.settings import Retention
from tests.app.support import ONE_STEP, client_of, eventually, refusal_to_start, start_run
from tests.app.test_history import as_released, whole_trace

DAY = 86_400


def noise(t):
    return json.dumps({"t": t, "noise": random.Random(t).randbytes(9000).hex()}).encode() + b"\n"


async def record(history, run_id, kilobytes):
    """Record a run whose trace takes about so much room once it is compressed."""
    history.record_run({"id": run_id}, b'{"t":0}\n', over=False)
    for t in range(kilobytes // 10):
        history.record_event(run_id, noise(t))
        await history.run(run_id)
    history.record_run({"id": run_id}, b'{"t":999}\n', over=True)


async def kept(folder, **limits):
    async with History.open(folder, Retention(**limits)) as history:
        return [json.loads(run)["id"] for run in await history.newest_runs(100, 0)]


async def test_a_trace_is_stored_compressed(tmp_path):
    pose = b'{"event":"pose","t":%d,"cube":"a1A","x":%d,"y":120,"angle":90}\n'
    lines = [pose % (t, t % 400) for t in range(20_000)]
    async with History.open(tmp_path) as history:
        for line in lines:
            history.record_event("a", line)
        assert await whole_trace(history, "a") == list(map(json.loads, lines))
    assert (tmp_path / FILE_NAME).stat().st_size < sum(map(len, lines)) / 5


async def test_the_oldest_runs_make_room_and_saved_floors_neither_go_nor_count(tmp_path):
    async with History.open(tmp_path) as history:
        await history.shelves(lambda shelves: shelves.put("floors", "big", bytes(10**6)))
        for name in "abcde":
            await record(history, name, 100)
    assert await kept(tmp_path) == list("edcba")
    assert await kept(tmp_path, size=350_000) == list("ed")
    assert (tmp_path / FILE_NAME).stat().st_size <= 1_350_000
    assert await kept(tmp_path, size=1) == ["e"]
    async with History.open(tmp_path) as history:
        assert await history.shelves(lambda shelves: shelves.get("floors", "big"))


def test_a_run_that_alone_passes_the_limit_stops_growing_and_says_so(tmp_path):
    with closing(Journal(Database.open(tmp_path))) as journal:
        for run_id, parts in ("long", 50), ("next", 2):
            journal.inbox.append(Entry(run_id, b'{"t":0}\n', RunRow(run_id, False, "{}")))
            for t in range(parts):
                journal.inbox.append(Entry(run_id, noise(t), None))
                journal.save()
                journal.prune(Retention(size=150_000))
            journal.inbox.append(Entry(run_id, b'{"t":99}\n', RunRow(run_id, True, "{}")))
            journal.save()
            trace = b"".join(part.lines for part in journal.trace_page(run_id, -1))
            assert trace.endswith(b'{"t":99}\n')
            assert trace.count(b"noise") in range(2, 15)
            assert trace.count(b"--keep-bytes") == (run_id == "long")


async def test_age_counts_from_the_end_of_a_run_also_of_schema_1(tmp_path, monkeypatch):
    ended = datetime.fromisoformat(as_released(tmp_path)[0][0]["started_at"]).timestamp()
    monkeypatch.setattr(time, "time", lambda: ended + 2 * DAY)
    assert len(await kept(tmp_path, days=2.1)) == 3
    async with History.open(tmp_path) as history:
        await record(history, "new", 0)
    (interrupted,) = (await kept(tmp_path, days=1.9))[1:]  # It was ended as the history opened.
    assert await kept(tmp_path) == ["new", interrupted]


def test_a_running_server_deletes_what_its_flags_say(start_server):
    with client_of(start_server("--keep-days", 1 / DAY, "--keep-bytes", "2 GiB")) as api:
        run_id = start_run(api, instance=ONE_STEP)
        eventually(lambda: api.get(f"/runs/{run_id}").status_code == 404)
        assert api.get("/fleet").json()["run"]["state"] == "finished"


@pytest.mark.parametrize(("flag", "value"), [("--keep-bytes", "1,000,000"), ("--keep-days", "0")])
def test_a_limit_that_might_delete_everything_is_refused(flag, value):
    assert flag in refusal_to_start(flag, value)
