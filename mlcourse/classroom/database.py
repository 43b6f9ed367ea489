"""Make and open nbgrader's gradebook, and say in one line when it is busy or damaged."""

import contextlib
import sqlite3
from collections.abc import Iterator
from typing import Any

import sqlalchemy
from alembic.runtime.migration import MigrationContext
from alembic.script import ScriptDirectory
from nbgrader import api, dbutil

from ..ipynb.errors import CourseError

PATIENCE = 15  #: seconds to wait for another program to let go of the gradebook


@contextlib.contextmanager
def explained() -> Iterator[None]:
    """Turn an error of SQLite's, however nbgrader has wrapped it, into a `CourseError`."""
    try:
        yield
    except Exception as error:
        cause: BaseException | None = error
        while cause and not isinstance(cause, sqlite3.DatabaseError):
            cause = cause.__context__
        if not isinstance(cause, sqlite3.DatabaseError):
            raise
        if getattr(cause, "sqlite_errorcode", None) == sqlite3.SQLITE_BUSY:
            message = "gradebook.db is locked by another program. Close that, and try again."
        else:
            message = f"gradebook.db cannot be used: {cause}."
        raise CourseError(message) from error


class Gradebook(api.Gradebook):
    """nbgrader's gradebook, with its errors `explained`."""

    def __init__(self, url: str, course: str) -> None:
        with explained():
            super().__init__(url, course)

    def __exit__(self, kind: Any, error: BaseException | None, traceback: Any) -> None:
        self.close()
        if error:
            with explained():
                raise error


def make_ready(url: str) -> None:
    """Wait until a gradebook can be written to, and record its version if it is new.

    For the version nbgrader would run the program ``alembic``, which may not be on the PATH.
    """
    is_sqlite = url.startswith("sqlite")
    options = {"timeout": PATIENCE} if is_sqlite else {}
    engine = sqlalchemy.create_engine(url, connect_args=options, poolclass=sqlalchemy.NullPool)
    with explained(), engine.begin() as connection:
        if is_sqlite:
            connection.exec_driver_sql("BEGIN EXCLUSIVE")
        if not (versions := MigrationContext.configure(connection)).get_current_revision():
            versions.stamp(ScriptDirectory(dbutil.ALEMBIC_DIR), "head")
