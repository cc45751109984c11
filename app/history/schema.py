"""The database's tables, and the steps from any older version to this one."""

import sqlite3
from contextlib import closing
from pathlib import Path

from ..service.errors import StartupError

APPLICATION_ID = int.from_bytes(b"tswp")

MIGRATIONS = (
    """
    CREATE TABLE runs (
        number INTEGER PRIMARY KEY,
        id TEXT NOT NULL UNIQUE,
        over INTEGER NOT NULL,
        document TEXT NOT NULL
    );
    CREATE TABLE traces (
        run TEXT NOT NULL,
        part INTEGER NOT NULL,
        lines BLOB NOT NULL,
        PRIMARY KEY (run, part)
    );
    """,
    # Old traces stay as they are, so that a history of any size opens at once.
    """
    ALTER TABLE traces ADD COLUMN compressed INTEGER NOT NULL DEFAULT 0;
    ALTER TABLE runs ADD COLUMN written_at REAL;
    UPDATE runs SET written_at = json_extract(document, '$.elapsed_seconds')
        + strftime('%s', json_extract(document, '$.started_at'));
    CREATE INDEX runs_by_age ON runs (written_at);
    CREATE TABLE saved (
        shelf TEXT NOT NULL,
        name TEXT NOT NULL,
        saved_at TEXT NOT NULL,
        document BLOB NOT NULL,
        PRIMARY KEY (shelf, name)
    );
    """,
)
"""Script n leads from version n to n + 1. Append to these, and never change one."""


def refuse_unknown(path: Path) -> None:
    """Refuse a file that this version must not write to, without changing a byte."""
    if not path.exists():
        return
    # Even a read-only connection would make a write-ahead log, so use one only if it is there.
    mode = "mode=ro" if path.with_name(f"{path.name}-wal").exists() else "immutable=1"
    with closing(sqlite3.connect(f"{path.resolve().as_uri()}?{mode}", uri=True)) as connection:
        version = _pragma(connection, "user_version")
        empty = not connection.execute("SELECT 1 FROM sqlite_master").fetchone()
        ours = _pragma(connection, "application_id") == APPLICATION_ID
    if version > len(MIGRATIONS):
        raise StartupError(
            f"{path}: a newer tswap-fleet wrote this history (schema {version}, and this version "
            f"knows {len(MIGRATIONS)}); upgrade, or choose another --data-dir"
        )
    if not ours and (version or not empty):
        raise StartupError(f"{path}: another program's database; choose another --data-dir")


def migrate(connection: sqlite3.Connection) -> None:
    for version in range(_pragma(connection, "user_version"), len(MIGRATIONS)):
        connection.executescript(
            f"BEGIN; {MIGRATIONS[version]} PRAGMA application_id = {APPLICATION_ID};"
            f"PRAGMA user_version = {version + 1}; COMMIT;"
        )


def _pragma(connection: sqlite3.Connection, name: str) -> int:
    return int(connection.execute(f"PRAGMA {name}").fetchone()[0])
