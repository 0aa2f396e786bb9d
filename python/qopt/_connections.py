"""Runs qopt's queries on the caller's own connection or Spark session.

They see what the caller sees, uncommitted rows and temporary tables included,
and leave the caller's transaction as it was.
"""
import contextlib
import importlib
import threading
from typing import Any, Callable, Iterator, Sequence

from ._library import (QueryFunction, Value, c_string, lib, make_array,
                       make_value)

Rows = Sequence[Sequence[object]]

ENGINES = {"sqlite3": "sqlite", "pysqlite3": "sqlite", "psycopg": "postgres",
           "psycopg2": "postgres", "pg8000": "postgres", "duckdb": "duckdb",
           "_duckdb": "duckdb", "pyspark": "spark"}


def find_driver(connection: object) -> str | None:
    """The package of the connection's class, or of one that it extends."""
    packages = (each.__module__.split(".")[0]
                for each in type(connection).__mro__)
    return next((name for name in packages if name in ENGINES), None)


@contextlib.contextmanager
def interrupting(connection: Any, timeout_ms: int) -> Iterator[None]:
    if not timeout_ms or not hasattr(connection, "interrupt"):
        yield
        return
    timer = threading.Timer(timeout_ms / 1000, connection.interrupt)
    timer.start()
    try:
        yield
    finally:
        timer.cancel()
        timer.join()


def query_sqlite(connection: Any, sql: str, timeout_ms: int) -> Rows:
    # Under another text factory, a key would come back as something else.
    factory = getattr(connection, "text_factory", str)
    with contextlib.closing(connection.cursor()) as cursor:
        cursor.row_factory = None
        connection.text_factory = str
        try:
            with interrupting(connection, timeout_ms):
                return list(cursor.execute(sql))
        finally:
            connection.text_factory = factory


def query_duckdb(connection: Any, sql: str, timeout_ms: int) -> Rows:
    # DuckDB's cursor() is another connection, with other temporary tables.
    with interrupting(connection, timeout_ms):
        return list(connection.execute(sql).fetchall())


def open_tuple_cursor(connection: Any) -> Any:
    driver = find_driver(connection)
    if driver == "psycopg":
        rows = importlib.import_module("psycopg.rows")
        return connection.cursor(row_factory=rows.tuple_row)
    if driver == "psycopg2":
        extensions = importlib.import_module("psycopg2.extensions")
        return connection.cursor(cursor_factory=extensions.cursor)
    return connection.cursor()


def query_postgres(connection: Any, sql: str, timeout_ms: int) -> Rows:
    # An error aborts a transaction, so each query stands in a savepoint.
    status = getattr(getattr(connection, "info", None), "transaction_status",
                     None)
    autocommit = getattr(connection, "autocommit", False)
    idle = autocommit if status is None else status == 0
    with contextlib.closing(open_tuple_cursor(connection)) as cursor:
        if autocommit or not idle:
            cursor.execute("BEGIN" if idle else "SAVEPOINT qopt")
        try:
            cursor.execute("SET LOCAL transaction_read_only = on")
            if timeout_ms:
                cursor.execute(f"SET LOCAL statement_timeout = {timeout_ms}")
            cursor.execute(sql)
            return list(cursor.fetchall())
        finally:
            if not idle:
                cursor.execute("ROLLBACK TO qopt")
                cursor.execute("RELEASE qopt")
            elif autocommit:
                cursor.execute("ROLLBACK")
            else:
                connection.rollback()


def query_spark(session: Any, sql: str, timeout_ms: int) -> Rows:
    # No time limit: a Spark job may wait long for a worker.
    return list(session.sql(sql).collect())


RUNNERS: dict[str, Callable[[Any, str, int], Rows]] = {
    "sqlite": query_sqlite, "postgres": query_postgres,
    "duckdb": query_duckdb, "spark": query_spark}


class Connection:
    """The callback through which the library reaches a connection."""

    def __init__(self, connection: object, engine: str | None) -> None:
        engine = engine or ENGINES.get(find_driver(connection) or "")
        if engine not in RUNNERS:
            raise TypeError(
                f"cannot tell the engine of a {type(connection).__name__}; "
                f"pass engine= with one of {', '.join(RUNNERS)}")
        self.engine: str = engine
        run = RUNNERS[engine]
        state = self._state = threading.local()

        def answer(_: object, sql: bytes, timeout_ms: int, rows: int) -> None:
            try:
                if getattr(state, "interrupt", None):
                    raise InterruptedError
                for row in run(connection, sql.decode(), timeout_ms):
                    lib.qopt_rows_add(
                        rows, *make_array(Value, map(make_value, row)))
            except BaseException as error:
                # ctypes would print it, and the answer would seem complete.
                message = str(error).strip().split("\n")[0] or repr(error)
                lib.qopt_rows_fail(rows, message.encode(errors="replace"))
                if not isinstance(error, Exception):
                    state.interrupt = error

        self._callback = QueryFunction(answer)

    def attach(self, options: int) -> None:
        lib.qopt_options_set_connection(options, c_string(self.engine),
                                        self._callback, None)

    def raise_interrupt(self) -> None:
        """Raises the Ctrl-C that came during this thread's last call."""
        if interrupt := self._state.__dict__.pop("interrupt", None):
            raise interrupt
