"""Runs with their traces, and saved floors and shows, kept in SQLite.

`History` is the event loop's side. `Journal`, `Database` and `Shelves` run in its one thread.
"""

from .history import History

__all__ = ["History"]
