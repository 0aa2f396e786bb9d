"""Runs a query on a borrowed connection of sqlite3."""
import contextlib
import threading
import time
from typing import Any, Iterator

from ._library import Rows, Value, make_value


def is_running_nothing(cursor: Any) -> bool:
    """False also where SQLite was built without the table that tells."""
    try:
        (busy,), = cursor.execute(
            "SELECT count(*) FROM sqlite_stmt WHERE busy")
    except cursor.connection.DatabaseError:
        return False
    return bool(busy == 1)  # that very query


def interrupt_unless_shared(connection: Any) -> None:
    """Runs on a timer's thread, which only a shared connection admits."""
    try:
        connection.cursor().close()
    except connection.ProgrammingError:
        connection.interrupt()


@contextlib.contextmanager
def interrupting(cursor: Any, timeout_ms: int) -> Iterator[None]:
    """An interrupt stops every statement of a connection, so it is used only
    where there can be no other. A progress handler would replace the host's.
    """
    if not timeout_ms or not is_running_nothing(cursor):
        yield
        return
    timer = threading.Timer(timeout_ms / 1000, interrupt_unless_shared,
                            [cursor.connection])
    timer.start()
    try:
        yield
    finally:
        timer.cancel()
        timer.join()


def without_converters(cursor: Any, sql: str) -> str:
    """Converters go by a column's declared type or name. `+c1` has neither."""
    cursor.execute(f"SELECT * FROM ({sql}\n) LIMIT 0")
    names = [f"c{number}" for number, _ in enumerate(cursor.description)]
    return (f'WITH "qopt rows"({", ".join(names)}) AS ({sql}\n) '
            f'SELECT +{", +".join(names)} FROM "qopt rows"')


def query_sqlite(connection: Any, sql: str, timeout_ms: int) -> Rows:
    deadline = time.monotonic() + timeout_ms / 1000
    factory = getattr(connection, "text_factory", str)
    rows: list[list[Value]] = []
    with contextlib.closing(connection.cursor()) as cursor:
        cursor.row_factory = None
        connection.text_factory = str
        try:
            sql = without_converters(cursor, sql)
            with interrupting(cursor, timeout_ms):
                for row in cursor.execute(sql):
                    rows.append(list(map(make_value, row)))
                    if timeout_ms and time.monotonic() > deadline:
                        raise TimeoutError(
                            f"the query was stopped after {timeout_ms} ms")
            return rows
        finally:
            connection.text_factory = factory
