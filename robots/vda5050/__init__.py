"""Vehicles that speak VDA 5050 2.0 or 2.1. Lengths are in metres, and y points upwards."""
