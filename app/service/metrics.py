"""The figures at `/metrics`."""

from collections.abc import Callable

from prometheus_client import CollectorRegistry, Counter, Gauge, Histogram, ProcessCollector

from ..workers.pool import WorkerPool

_SECONDS = (0.005, 0.025, 0.1, 0.5, 2.5, 10, 30, 120, 600)


class Metrics:
    def __init__(self, planners: WorkerPool) -> None:
        self.registry = CollectorRegistry()
        ProcessCollector(registry=self.registry)
        self.requests = self._counter("requests", "HTTP requests.", "method", "route", "status")
        self.events = self._counter("fleet_events", "The fleet's events.", "event")
        self.runs = self._counter("runs", "Runs that are over.", "state")
        self.request_seconds = Histogram(
            "tswap_request_seconds",
            "Time until the answer begins.",
            ["route"],
            buckets=_SECONDS,
            registry=self.registry,
        )
        self.watch("workers", "Planning workers.", lambda: planners.size)
        self.watch("workers_busy", "Planning workers that have a job.", lambda: planners.busy)
        self.watch("workers_replaced", "Planning workers that ended.", lambda: planners.replaced)
        self.watch(
            "plans_admitted", "Requests that upload, wait or run.", lambda: planners.admitted
        )

    def watch(self, name: str, meaning: str, read: Callable[[], float]) -> None:
        Gauge(f"tswap_{name}", meaning, registry=self.registry).set_function(read)

    def _counter(self, name: str, meaning: str, *labels: str) -> Counter:
        return Counter(f"tswap_{name}", meaning, labels, registry=self.registry)
