"""Runs qopt's queries on the caller's own connection or Spark session.

They see what the caller sees, uncommitted rows and temporary tables included.
A connection is left as it was found, or else it is not used.
"""
import contextlib
import threading
from typing import Any, Iterator

from ._library import (QueryFunction, Rows, Value, c_string, lib, make_array,
                       make_value)
from ._on_duckdb import query_duckdb
from ._on_postgres import query_other_driver, query_psycopg, query_psycopg2
from ._on_sqlite import query_sqlite

ENGINES = {"sqlite3": "sqlite", "pysqlite3": "sqlite", "psycopg": "postgres",
           "psycopg2": "postgres", "pg8000": "postgres", "duckdb": "duckdb",
           "_duckdb": "duckdb", "pyspark": "spark"}


def find_driver(connection: object) -> str | None:
    """The package of the connection's class, or of one that it extends."""
    packages = (each.__module__.split(".")[0]
                for each in type(connection).__mro__)
    return next((name for name in packages if name in ENGINES), None)


def run_query(connection: Any, engine: str, sql: str, timeout_ms: int,
              reads_catalogue: bool) -> Rows:
    if engine == "sqlite":
        return query_sqlite(connection, sql, timeout_ms)
    if engine == "duckdb":
        return query_duckdb(connection, sql, timeout_ms, reads_catalogue)
    if engine == "spark":
        # No time limit: a Spark job may wait long for a worker.
        return [list(map(make_value, row))
                for row in connection.sql(sql).collect()]
    drivers = {"psycopg": query_psycopg, "psycopg2": query_psycopg2}
    run = drivers.get(find_driver(connection) or "", query_other_driver)
    return run(connection, sql, timeout_ms)


class Connection:
    """The callback through which the library reaches a connection."""

    def __init__(self, connection: object, engine: str | None) -> None:
        engine = engine or ENGINES.get(find_driver(connection) or "")
        known = sorted(set(ENGINES.values()))
        if engine is None or engine not in known:
            raise TypeError(
                f"cannot tell the engine of a {type(connection).__name__}; "
                f"pass engine= with one of {', '.join(known)}")
        if hasattr(connection, "__aenter__") or (
                find_driver(connection) == "psycopg2" and
                getattr(connection, "async_", False)):
            raise TypeError("qopt cannot use an asynchronous connection")
        self.engine: str = engine
        name = self.engine
        state = self._state = threading.local()

        def answer(_: object, sql: bytes, timeout_ms: int, rows: int) -> None:
            try:
                if getattr(state, "interrupt", None):
                    raise InterruptedError
                for row in run_query(connection, name, sql.decode(),
                                     timeout_ms, hasattr(state, "loading")):
                    lib.qopt_rows_add(rows, *make_array(Value, row))
            except BaseException as error:
                # ctypes would print it, and the answer would seem complete.
                lib.qopt_rows_fail(rows, b"out of memory")
                message = str(error).strip().split("\n")[0] or repr(error)
                lib.qopt_rows_fail(rows, message.encode(errors="replace"))
                if not isinstance(error, Exception):
                    state.interrupt = error

        self._callback = QueryFunction(answer)

    def attach(self, options: int) -> None:
        lib.qopt_options_set_connection(options, c_string(self.engine),
                                        self._callback, None)

    @contextlib.contextmanager
    def loading(self) -> Iterator[None]:
        """In this block, the library reads only the catalogue."""
        self._state.loading = True
        try:
            yield
        finally:
            del self._state.loading

    def raise_interrupt(self) -> None:
        """Raises the Ctrl-C that came during this thread's last call."""
        if interrupt := self._state.__dict__.pop("interrupt", None):
            raise interrupt
