"""Runs a query on a borrowed connection to PostgreSQL.

An error aborts a transaction, so each query stands in a savepoint or in a
transaction of its own, which is rolled back. Values are taken as the server's
text: a driver turns the date 'infinity' into 9999-12-31.
"""
import contextlib
import importlib
from typing import Any, Callable, Iterator

from ._library import (BLOB, BOOLEAN, INTEGER, NULL, OTHER, REAL, TEXT, Rows,
                       Value, encode, make_value)

# The numbers of built-in types are fixed in pg_type.dat.
KINDS = {16: BOOLEAN, 17: BLOB, 20: INTEGER, 21: INTEGER, 23: INTEGER,
         700: REAL, 701: REAL, 19: TEXT, 25: TEXT, 1042: TEXT, 1043: TEXT}
NUMERIC, UUID = 1700, 2950
IDLE, ACTIVE, IN_TRANSACTION = range(3)  # libpq's PGTransactionStatusType


def make_cell(oid: int, text: str | None) -> Value:
    if text is None:
        return Value(NULL, b"", 0, None)
    kind, data = KINDS.get(oid, OTHER), encode(text)
    if kind == BOOLEAN:
        data = b"true" if text == "t" else b"false"
    elif kind == BLOB:
        data = bytes.fromhex(text.removeprefix("\\x"))
    return Value(kind, data, len(data), None)


def list_settings(timeout_ms: int) -> list[str]:
    # An ISO date means the same to any session that reads it back.
    settings = ["transaction_read_only = on", "bytea_output = hex",
                "DateStyle = ISO"]
    if timeout_ms:
        settings.append(f"statement_timeout = {timeout_ms}")
    return ["SET LOCAL " + each for each in settings]


@contextlib.contextmanager
def rolled_back(run: Callable[[str], object], status: int,
                timeout_ms: int) -> Iterator[None]:
    """Each end is one message, so that no write of another thread can fall
    into the savepoint before it is read-only."""
    if status not in (IDLE, IN_TRANSACTION):
        raise RuntimeError("the connection is busy, broken or in a failed "
                           "transaction")
    begin, end = (("BEGIN", "ROLLBACK") if status == IDLE else
                  ("SAVEPOINT qopt", "ROLLBACK TO qopt; RELEASE qopt"))
    try:
        run("; ".join([begin, *list_settings(timeout_ms)]))
        yield
    finally:
        run(end)


def query_psycopg(connection: Any, sql: str, timeout_ms: int) -> Rows:
    """Goes straight to libpq. A cursor would apply the host's loaders, and
    drop all prepared statements when it sees a ROLLBACK."""
    libpq, encoding = connection.pgconn, connection.info.encoding

    def run(text: str) -> Any:
        result = libpq.exec_(text.encode(encoding))
        if result.error_message:
            raise RuntimeError(result.error_message.decode(encoding, "replace")
                               .removeprefix("ERROR:"))
        return result

    def read(row: int, column: int) -> Value:
        text = result.get_value(row, column)
        return make_cell(result.ftype(column),
                         None if text is None else text.decode(encoding))

    # An open stream() or copy() holds the lock, perhaps on this very thread.
    if libpq.pipeline_status or libpq.transaction_status == ACTIVE:
        raise RuntimeError("the connection is busy")
    with connection.lock, rolled_back(run, libpq.transaction_status,
                                      timeout_ms):
        result = run(sql)
    return [[read(row, column) for column in range(result.nfields)]
            for row in range(result.ntuples)]


def query_psycopg2(connection: Any, sql: str, timeout_ms: int) -> Rows:
    extensions = importlib.import_module("psycopg2.extensions")
    with contextlib.ExitStack() as stack:
        cursor = stack.enter_context(
            connection.cursor(cursor_factory=extensions.cursor))
        converted = (*extensions.string_types, *connection.string_types)
        extensions.register_type(extensions.new_type(
            converted, "TEXT", lambda text, _: text), cursor)
        if connection.info.transaction_status == IDLE:
            # The driver may begin a transaction, and must then end it itself.
            stack.callback(connection.rollback)
            cursor.execute("SELECT")
        stack.enter_context(rolled_back(
            cursor.execute, connection.info.transaction_status, timeout_ms))
        cursor.execute(sql)
        oids = [column.type_code for column in cursor.description]
        rows = cursor.fetchall()
    return [list(map(make_cell, oids, row)) for row in rows]


def query_other_driver(connection: Any, sql: str, timeout_ms: int) -> Rows:
    """Knows only the DB-API. A value that the driver may have changed becomes
    one that no literal stands for."""
    with contextlib.ExitStack() as stack:
        cursor = stack.enter_context(contextlib.closing(connection.cursor()))
        # pg8000 tells, under one of these names.
        if any(getattr(connection, name, None) is False
               for name in ("in_transaction", "_in_transaction")):
            stack.callback(connection.rollback)
        try:
            cursor.execute("SAVEPOINT qopt")
        except Exception:
            # There is no transaction; in a failed one, BEGIN fails too.
            cursor.execute("BEGIN")
            stack.callback(cursor.execute, "ROLLBACK")
        else:
            stack.callback(cursor.execute, "RELEASE qopt")
            stack.callback(cursor.execute, "ROLLBACK TO qopt")
        for setting in list_settings(timeout_ms):
            cursor.execute(setting)
        cursor.execute(sql)
        exact = [column[1] in (*KINDS, NUMERIC, UUID)
                 for column in cursor.description]
        rows = cursor.fetchall()
    return [[make_value(value if is_exact or value is None else object())
             for value, is_exact in zip(row, exact)] for row in rows]
