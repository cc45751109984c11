"""What the service itself raises. `app.api.problems` gives each its HTTP status."""

from planner.errors import InputError


class ServiceError(Exception):
    """The root of the service's errors."""


class StartupError(ServiceError):
    """The server cannot start as it was asked to."""


class QueueFullError(ServiceError):
    """Every worker is busy and every place in the queue is taken."""


class WorkerLostError(ServiceError):
    """A worker process ended in the middle of a job."""


class ShuttingDownError(ServiceError):
    """The server takes no more work."""

    def __str__(self) -> str:
        return "the server is shutting down; send the request again once it is back"


class HistoryError(ServiceError):
    """The history could not be read or changed."""


class MapInputError(InputError):
    """An input error at a cell, with the instance's `map` or `graph` as a JSON object."""

    map_json: bytes
