"""How well simulated cubes and their radio behave."""

from dataclasses import dataclass

from robots.options import ProfileName


@dataclass(frozen=True, kw_only=True)
class Profile:
    """Times are in seconds and lengths in mat units. A pair is a range to draw from."""

    command_delay: tuple[float, float]
    report_delay: float
    motor_lag: float
    braking_distance: float
    """The motors are cut this far from the goal, and the cube coasts on."""
    scatter: float
    """A cube comes to rest up to this far from its goal, in x and in y."""
    wheel_mismatch: float
    """For good, one wheel is up to this share too fast, and the other as much too slow."""
    pulse_gain: tuple[float, float]
    """A timed run of the wheels is this many times as fast as it should be."""
    pulse_slip: float
    """Each wheel differs from that by up to this share."""
    pulse_jitter: float
    """And it lasts up to this much longer or shorter."""
    position_noise: float
    angle_noise: float
    crowded_write_loss: float
    """The chance of losing a write that comes under 45 ms after the last."""
    connect_failure: float


PROFILES: dict[ProfileName, Profile] = {
    # The toio SDK for Unity gives the delay, the lag and the braking distance.
    "nominal": Profile(
        command_delay=(0.13, 0.13),
        report_delay=0.01,
        motor_lag=0.04,
        braking_distance=10,
        scatter=0,
        wheel_mismatch=0.01,
        pulse_gain=(0.9, 1.05),
        pulse_slip=0.01,
        pulse_jitter=0.01,
        position_noise=1,
        angle_noise=1,
        crowded_write_loss=0.5,
        connect_failure=0.02,
    ),
    # The specification promises no more than 15 units in x and in y.
    "pessimistic": Profile(
        command_delay=(0.13, 0.2),
        report_delay=0.03,
        motor_lag=0.04,
        braking_distance=10,
        scatter=15,
        wheel_mismatch=0.03,
        pulse_gain=(0.75, 1.1),
        pulse_slip=0.03,
        pulse_jitter=0.02,
        position_noise=1.5,
        angle_noise=2,
        crowded_write_loss=1,
        connect_failure=0.1,
    ),
}
