"""Demos, mats, examples and a fleet file, as data."""
