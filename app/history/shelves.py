"""The floors and shows that users have saved, each under its name."""

import sqlite3
from datetime import UTC, datetime
from typing import Literal, NamedTuple

Shelf = Literal["floors", "shows"]


class Saved(NamedTuple):
    name: str
    saved_at: str


class Shelves:
    def __init__(self, connection: sqlite3.Connection) -> None:
        self._connection = connection

    def contents(self, shelf: Shelf) -> list[Saved]:
        rows = self._connection.execute("SELECT name, saved_at FROM saved WHERE shelf = ?", [shelf])
        return [Saved(*row) for row in rows]

    def get(self, shelf: Shelf, name: str) -> bytes | None:
        row = self._connection.execute(
            "SELECT document FROM saved WHERE shelf = ? AND name = ?", [shelf, name]
        ).fetchone()
        return row[0] if row else None

    def put(self, shelf: Shelf, name: str, document: bytes) -> tuple[Saved, bool]:
        """Return the new entry, and whether it took the place of another."""
        saved = Saved(name, datetime.now(UTC).isoformat(timespec="seconds"))
        with self._connection as connection:
            replaced = self._remove(shelf, name)
            connection.execute("INSERT INTO saved VALUES (?, ?, ?, ?)", [shelf, *saved, document])
        return saved, replaced

    def delete(self, shelf: Shelf, name: str) -> bool:
        """Return whether there was one."""
        with self._connection:
            return self._remove(shelf, name)

    def size(self) -> int:
        query = "SELECT total(length(document)) FROM saved"
        return int(self._connection.execute(query).fetchone()[0])

    def _remove(self, shelf: Shelf, name: str) -> bool:
        query = "DELETE FROM saved WHERE shelf = ? AND name = ?"
        return self._connection.execute(query, [shelf, name]).rowcount > 0
