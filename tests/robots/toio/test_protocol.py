"""The byte vectors are the examples in the toio Core Cube's specification."""

import pytest
from hypothesis import given
from hypothesis import strategies as st

from robots.toio import protocol
from robots.toio.protocol import Channel, Steering, Target

CORNERS = Target(100 + 100j, 0), Target(200 + 100j, 90), Target(200 + 200j, 180)
SETTINGS = {"speed": 80, "timeout": 5, "steering": Steering.ON_THE_WAY}


@pytest.mark.parametrize(
    ("written", "golden"),
    [
        (
            protocol.go_to(0, Target(700 + 386j, 90), **SETTINGS),
            "03 00 05 00 50 00 00 bc 02 82 01 5a 00",
        ),
        (
            protocol.go_through(0, *CORNERS, queued=True, **SETTINGS),
            "04 00 05 00 50 00 00 01 64 00 64 00 00 00 c8 00 64 00 5a 00 c8 00 c8 00 b4 00",
        ),
        (protocol.light((255, 0, 0), 0.16), "03 10 01 01 ff 00 00"),
        (protocol.report_every(10, protocol.Reporting.ON_CHANGE), "18 00 01 01"),
        (protocol.run_wheels(100, -20, 0.1), "02 01 01 64 02 02 14 0a"),
        (protocol.run_wheels(9, 9, 0), "02 01 01 09 02 01 09 01"),
        (protocol.request_interval(15, 30), "30 00 0c 00 18 00"),
        (protocol.STOP, "01 01 01 00 02 01 00"),
    ],
)
def test_commands(written, golden):
    assert written.hex(" ") == golden


@pytest.mark.parametrize(
    ("channel", "golden", "meaning"),
    [
        (
            Channel.POSITION,
            "01 c5 02 7f 01 32 01 bc 02 82 01 32 01",
            protocol.Position(709, 383, 306),
        ),
        (Channel.POSITION, "03", protocol.OffMat()),
        (Channel.MOTOR, "83 00 00", protocol.Reply(0, protocol.Outcome.ARRIVED)),
        (Channel.MOTOR, "84 07 05", protocol.Reply(7, protocol.Outcome.REPLACED)),
        (Channel.MOTION, "01 00 00 00 01 00", protocol.Posture(upright=False)),
        (Channel.MOTION, "01 01 00 00 01", protocol.Posture(upright=True)),  # Protocol 2.1.0.
        (Channel.BUTTON, "01 80", protocol.Button(pressed=True)),
        (Channel.BATTERY, "50", protocol.Battery(80)),
    ],
)
def test_notifications(channel, golden, meaning):
    message = protocol.decode(channel, bytes.fromhex(golden))
    assert (type(message), message) == (type(meaning), meaning)


@given(st.sampled_from(Channel), st.sampled_from([b"", b"\x01", b"\x83"]), st.binary(max_size=14))
def test_no_notification_raises(channel, head, rest):
    assert isinstance(protocol.decode(channel, head + rest), protocol.Message | None)


@pytest.mark.parametrize(
    ("target", "words"),
    [
        (Target(100.6 + 99.4j), "65 00 63 00 00 a0"),
        (Target(-5 + 70_000j, -90), "00 00 fe ff 0e 01"),
        (Target(None, 360), "ff ff ff ff 00 00"),
    ],
)
def test_a_target_is_rounded_and_clipped(target, words):
    assert bytes(target).hex(" ") == words


def test_short_times_never_become_the_zero_that_means_for_long():
    assert protocol.light((1, 2, 3), 0.001)[1] == 1
    assert protocol.go_to(300, Target(0j), speed=80, timeout=0)[1:3] == bytes([44, 1])
