# A fleet file: which cubes to drive, and on what. Use it with --fleet FILE.
# `tswap doctor --write FILE` writes one for the cubes that it finds.
version: 1

# The three characters after "toio-" in each cube's Bluetooth name, such as [a1B, c2D].
# "any 8" takes whichever eight cubes answer.
cubes: any 8

# ring, tiles, simple, gesundroid, picotons-front, developer-1 and so on, or a rectangle in
# mat units: {left: 34, top: 35, right: 644, bottom: 466}
mat: ring

# Everything below is optional, and shown with its default.

# Mat units (1.36 mm) between cell centres. At 50 the ring mat holds 8 by 8 cells.
pitch: 50

# Motor speed, from 10 to 115. One step is about 2 mat units a second.
speed: 80

# Milliseconds between a moving cube's position reports. Raise it if links keep dropping.
report_ms: 30

# Seconds that a cube may be out of reach before a run gives it up. One that is pinned or
# lifted gets four times as long.
patience: 30

# What the button under each cube does: stop, an emergency stop of the whole fleet, or ignore.
button: stop

# Which Bluetooth adapters to use, and how many links each may hold. Names work on Linux only.
# Without this field, each of the machine's adapters holds up to 8.
# adapters:
#   - {name: hci0, links: 4}
#   - {name: hci1, links: 4}
#   - {relay: window, links: 8}  # Another machine's, lent by `tswap relay`. It needs a broker.
# broker: mqtt://lab-pi.local:1883

# How well each cube stops, as `tswap calibrate` writes it. A cube without an entry is taken to
# stop as badly as the specification allows, and drives more slowly.
# calibration:
#   a1B: {speed: 80, scatter: 1.5}

# Try this file without hardware: the cubes are simulated, and scattered over the mat.
# simulated: true
#
# Or say how they behave, and where some of them stand (x, y, angle):
# simulated:
#   profile: pessimistic
#   poses: {a1B: [120, 300, 45]}
