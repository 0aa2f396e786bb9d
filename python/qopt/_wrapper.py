"""A DB-API connection whose slow statements are rewritten as it runs."""
from typing import Any

from ._connections import Connection as Borrowed, find_driver
from ._cursors import wrap_cursor
from ._guards import GUARDS
from ._jit import Jit, Report, make_report
from ._sessions import Session

# After these methods of sqlite3, the same definitions may mean other things.
REDEFINING = frozenset(["create_aggregate", "create_collation", "deserialize",
                        "create_function", "create_window_function",
                        "load_extension"])


class Connection:
    """Stands for a driver's connection, and has all its attributes."""

    __slots__ = ("_session", "__weakref__")
    _session: Session

    def __init__(self, session: Session) -> None:
        object.__setattr__(self, "_session", session)

    @property
    def __wrapped__(self) -> Any:
        """The driver's own connection."""
        return self._session.connection

    def report(self) -> Report:
        """What was rewritten, and what that gained."""
        return make_report([self._session.jit])

    def cursor(self, *arguments: Any, **keywords: Any) -> Any:
        session = self._session
        if not arguments and not keywords:
            return wrap_cursor(session.connection.cursor(), session, self)
        cursor = session.connection.cursor(*arguments, **keywords)
        # A named cursor runs on the server, as its rows are fetched.
        if getattr(cursor, "name", None):
            return cursor
        return wrap_cursor(cursor, session, self)

    def execute(self, query: Any, *arguments: Any, **keywords: Any) -> Any:
        session = self._session
        cursor = wrap_cursor(session.connection.cursor(), session, self)
        cursor.execute(query, *arguments, **keywords)
        return cursor

    def commit(self) -> None:
        with self._session.lock:
            self._session.connection.commit()

    def rollback(self) -> None:
        with self._session.lock:
            self._session.connection.rollback()

    def __enter__(self) -> "Connection":
        self._session.connection.__enter__()
        return self

    def __exit__(self, *outcome: object) -> Any:
        with self._session.lock:
            return self._session.connection.__exit__(*outcome)

    def __getattr__(self, name: str) -> Any:
        if name in REDEFINING:
            self._session.reset()
            self._session.jit.forget()
        return getattr(self._session.connection, name)

    def __setattr__(self, name: str, value: object) -> None:
        setattr(self._session.connection, name, value)


def connect(connection: Any, *, allow: str | None = None,
            always: bool = False) -> Connection:
    """Wraps a connection of sqlite3, psycopg2 or psycopg.

    A statement that has taken long enough is rewritten, and the rewrite is
    kept while it measures faster. `allow` is as in qopt-opt. `always` is for
    tests: it rewrites each statement at once, whatever that costs.
    """
    if isinstance(connection, Connection):
        connection = connection.__wrapped__
    if find_driver(connection) not in GUARDS or not hasattr(connection,
                                                            "commit"):
        raise TypeError("qopt.connect takes a connection of sqlite3, psycopg2 "
                        f"or psycopg, not a {type(connection).__name__}")
    Borrowed(connection, None)  # It refuses an asynchronous one.
    return Connection(Session(Jit(allow, always), connection))
