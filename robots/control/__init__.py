"""Runs a fleet of any make: the shared configuration, a pilot for each robot, and troubles."""
