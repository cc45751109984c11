import asyncio
import logging
import time
from contextlib import asynccontextmanager

import pytest

from robots.mqtt.bus import BrokerError, Message
from robots.mqtt.client import MAX_BYTES, Client
from tests.mosquitto import Mosquitto


@asynccontextmanager
async def listening(broker):
    """Yield a client, and a function that returns the next payload or change that it heard."""
    client, heard = Client(broker), asyncio.Queue()

    def hear(message):
        heard.put_nowait(message.payload.decode())

    await client.open(["test/+"], hear, heard.put_nowait)
    try:
        assert heard.get_nowait() is True
        yield client, lambda: asyncio.wait_for(heard.get(), 30)
    finally:
        await client.close()


async def test_it_subscribes_again_and_sends_nothing_from_the_outage(tmp_path):
    with Mosquitto(tmp_path) as server:
        async with listening(server.broker) as (client, heard):
            server.kill()
            assert await heard() is False
            client.publish(Message("test/a", b"stale"))
            server.start()
            assert await heard() is True
            client.publish(Message("test/a", b"fresh"))
            assert await heard() == "fresh"


async def test_a_backlog_is_read_in_few_turns_of_the_loop(tmp_path):
    with Mosquitto(tmp_path) as server:
        client, heard = Client(server.broker), []
        await client.open(["test"], heard.append, lambda _: None)
        for _ in range(300):
            client.publish(Message("test", b"news"))
        turns = 0
        while len(heard) < 300:
            before = len(heard)
            time.sleep(0.02)  # noqa: ASYNC251
            await asyncio.sleep(0)
            turns += len(heard) > before
        await client.close()
    assert turns < 100


@pytest.mark.parametrize(
    ("payload", "cause"), [(b"x" * (MAX_BYTES + 1), "the limit is"), (b"\xff", "decode")], ids=len
)
async def test_a_bad_message_is_logged_and_dropped(tmp_path, caplog, payload, cause):
    with Mosquitto(tmp_path) as server:
        async with listening(server.broker) as (client, heard):
            client.publish(Message("test/a", payload))
            client.publish(Message("test/a", b"next"))
            assert await heard() == "next"
    assert cause in caplog.text


async def test_a_password_and_tls_work_and_each_slip_is_explained(tmp_path, monkeypatch, caplog):
    caplog.set_level(logging.DEBUG)

    async def refusal():
        with pytest.raises(BrokerError) as caught:
            await Client(server.broker).open(["test"], print, print)
        return str(caught.value)

    monkeypatch.setenv("TSWAP_BROKER_PASSWORD", "hunter3")
    with Mosquitto(tmp_path, login=("lab", "hunter2"), tls=True) as server:
        assert "not trusted" in await refusal()
        monkeypatch.setenv("TSWAP_BROKER_CA", str(tmp_path / "absent.pem"))
        assert "absent.pem" in await refusal()
        monkeypatch.setenv("TSWAP_BROKER_CA", str(server.certificate))
        assert "TSWAP_BROKER_PASSWORD" in (words := await refusal())
        monkeypatch.setenv("TSWAP_BROKER_PASSWORD", "hunter2")
        async with listening(server.broker) as (client, heard):
            sent = [str(number) * 999 for number in range(100)]
            for text in sent:
                client.publish(Message("test/a", text.encode()))
            assert [await heard() for _ in sent] == sent
    assert "check that it runs" in await refusal()
    assert "hunter" not in words + caplog.text
