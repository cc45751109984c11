"""Simulated cubes, as a bleak backend. They share only constants with the driver above them."""
