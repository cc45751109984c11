"""The fleet: one task per cube, the driver, the radio and the simulator."""
