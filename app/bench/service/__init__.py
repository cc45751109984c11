"""Benchmarks of the HTTP service. Each starts its own server on loopback and returns figures."""

from .latency import control_latency, hundred_cubes
from .load import load_test
from .overhead import http_overhead

__all__ = ["control_latency", "http_overhead", "hundred_cubes", "load_test"]
