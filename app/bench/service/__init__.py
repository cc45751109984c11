"""Benchmarks of the HTTP service. Each starts its own server on loopback and returns figures."""

from app.bench.service.latency import control_latency, hundred_cubes
from app.bench.service.load import load_test
from app.bench.service.overhead import http_overhead

__all__ = ["control_latency", "http_overhead", "hundred_cubes", "load_test"]
