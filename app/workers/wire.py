"""The messages between the server and a worker.

Each is a header, a small pickle and a body. The body travels outside the pickle, so that the
server can pass a large one along in pieces.
"""

import pickle
import struct
from enum import Enum, auto

HEADER = struct.Struct("!QQ")
"""The sizes of the pickle and of the body."""

Chunks = list[bytes]


class Kind(Enum):
    JOB = auto()
    CANCEL = auto()
    RESULT = auto()
    ERROR = auto()
    ALLOW_SECONDS = auto()
    NOTICE = auto()


def head(kind: Kind, value: object = None, body_size: int = 0) -> bytes:
    """Return all of a message that comes before its body."""
    pickled = pickle.dumps((kind, value))
    return HEADER.pack(len(pickled), body_size) + pickled
