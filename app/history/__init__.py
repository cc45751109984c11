"""Runs and their traces, kept in SQLite.

`History` is the event loop's side. `Journal` and `Database` run in its one thread.
"""

from app.history.history import History

__all__ = ["History"]
