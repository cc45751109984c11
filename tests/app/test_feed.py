"""The feed's promise to the fleet: a reader costs a bounded amount, whatever it does."""

from app.service.feed import MAX_BACKLOG, Feed


async def test_a_reader_that_stops_gets_a_snapshot_in_place_of_its_backlog():
    feed = Feed(lambda: b"snapshot")
    stalled, attentive = feed.batches(), feed.batches()
    assert await anext(stalled) == await anext(attentive) == [b"snapshot"]
    events = [b"%d" % number for number in range(MAX_BACKLOG)]
    for _ in range(3):
        for event in events:
            feed.publish(event)
        assert await anext(attentive) == events
    assert await anext(stalled) == [b"snapshot"]
    feed.publish(b"last")
    feed.close()
    for reader in (stalled, attentive):
        assert [batch async for batch in reader] == [[b"last"]]
    assert feed.reader_count == 0
