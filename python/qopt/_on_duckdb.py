"""Runs a query on a borrowed connection of duckdb, if that can do no harm.

Any query silently cuts short a result that is still being fetched. One that
fails or is interrupted aborts the transaction, and DuckDB has no savepoints.
cursor() is no way out: it is another connection, which would miss uncommitted
rows and temporary tables, and so give wrong keys.
"""
import threading
from typing import Any

from ._library import OTHER, Rows, Value, encode, make_value

# The types whose Python values are exactly the engine's.
EXACT = {"boolean", "tinyint", "smallint", "integer", "bigint", "hugeint",
         "utinyint", "usmallint", "uinteger", "ubigint", "float", "double",
         "varchar", "blob"}
NO_QUERY = 2**64 - 1  # current_query_id() between queries
# How soon an interrupt that came too early is sent again.
REPEAT_SECONDS = 0.001


def peek(connection: Any, function: str) -> int:
    """Calls a function while a query is bound, so that none is run."""
    name, = connection.sql(
        f"""FROM query('SELECT 1 AS "' || {function}() || '"')""").columns
    return int(name)


def require_idle(connection: Any, reads_catalogue: bool) -> None:
    if peek(connection, "txid_current") != peek(connection, "txid_current"):
        return
    if peek(connection, "current_query_id") != NO_QUERY:
        raise RuntimeError("a query would cut short the connection's open "
                           "result; call fetchall() first")
    # No row of the user's can make a query on the catalogue fail.
    if not reads_catalogue:
        raise RuntimeError("a query that fails would abort the connection's "
                           "open transaction; commit first")


def make_cell(value: Any, is_exact: bool) -> Value:
    if is_exact or value is None:
        return make_value(value)
    text = encode(value)
    return Value(OTHER, text, len(text), None)


def query_duckdb(connection: Any, sql: str, timeout_ms: int,
                 reads_catalogue: bool) -> Rows:
    require_idle(connection, reads_catalogue)
    is_done = threading.Event()

    def interrupt() -> None:
        """Again and again: DuckDB forgets it when a query starts."""
        seconds = timeout_ms / 1000
        while not is_done.wait(seconds):
            connection.interrupt()
            seconds = REPEAT_SECONDS

    timer = threading.Thread(target=interrupt)
    is_timed = timeout_ms and not reads_catalogue
    if is_timed:
        timer.start()
    try:
        relation = connection.sql(sql)
        exact = [each.id in EXACT for each in relation.types]
        if not all(exact):
            relation = relation.project(", ".join(
                f"#{number}" + ("" if is_exact else "::VARCHAR")
                for number, is_exact in enumerate(exact, 1)))
        return [list(map(make_cell, row, exact))
                for row in relation.fetchall()]
    finally:
        if is_timed:
            is_done.set()
            timer.join()
