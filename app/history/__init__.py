"""Runs and their traces, kept in SQLite.

`History` is the event loop's side. `Journal` and `Database` run in its one thread.
"""

from .history import History

__all__ = ["History"]
