"""What a connection needs besides its settings: a private file on SQLite, and on PostgreSQL to notice a pooler."""

import os
import sqlite3
from contextlib import suppress
from pathlib import Path
from typing import Any

from tpr_workflow import data_folder


class PrivateSqlite(sqlite3.Connection):
    """SQLite would make its file readable by everyone. Its other files take the mode of that one."""

    def __init__(self, database: str | Path, *arguments: Any, **options: Any) -> None:
        if not str(database).startswith((":memory:", "file:")):
            with suppress(OSError):  # it exists, or else SQLite will say why it cannot
                os.close(os.open(database, os.O_CREAT | os.O_EXCL | os.O_WRONLY, 0o600))
            data_folder.keep_database_private(Path(database))
        super().__init__(database, *arguments, **options)


def use_server_side_cursors_if_direct(connection: Any, **signal: Any) -> None:
    """They spare memory, but belong to one session, which a pooler such as PgBouncer changes between transactions.

    A pooler makes up the process id that it gives to a client, so that differs from the server's own.
    """
    if connection.vendor == "postgresql":
        session = connection.connection
        (server_process,) = session.execute("SELECT pg_backend_pid()").fetchone()
        connection.settings_dict["DISABLE_SERVER_SIDE_CURSORS"] = server_process != session.info.backend_pid
