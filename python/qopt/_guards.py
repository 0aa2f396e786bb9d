"""Keeps a rewrite's run from harming its connection, or outliving its schema.

A live rewrite holds for any rows, but rests on the definitions of views,
columns and keys. Their fingerprint is taken after each run, so that no other
session can change them between the check and the run.
"""
import contextlib
import functools
import hashlib
import importlib
import math
import re
import threading
from typing import Any, Callable, ContextManager, Iterator

from ._on_postgres import IDLE, IN_TRANSACTION
from ._on_sqlite import interrupting

NOTHING = contextlib.nullcontext()
# Runs a text with its values, and returns the driver's count of rows.
Execute = Callable[[str, Any], int]


def digest(value: object) -> bytes:
    return hashlib.blake2b(repr(value).encode()).digest()


def list_words(text: str) -> list[str]:
    return re.findall(r"\w+", text.lower(), re.ASCII)


class Guard:
    def __init__(self, connection: Any) -> None:
        self.connection = connection
        # While this cheap sign of change stays, so does the fingerprint.
        self.token: object = None
        self.fingerprint = b""

    def is_ready(self) -> bool:
        """Whether qopt may send statements of its own now."""
        return True

    def take_fingerprint(self) -> bytes | None:
        """None where it would not show every change."""
        raise NotImplementedError

    def count_tables(self) -> int:
        raise NotImplementedError

    def list_views(self) -> list[str]:
        """Their names, or parts of those that are the same in any quoting."""
        raise NotImplementedError

    def shield(self) -> ContextManager[None]:
        """After an error in this block, the transaction is as it was."""
        return NOTHING

    def run_for_good(self, execute: Execute, text: str, values: Any) -> int:
        """As a shield around one statement, whose run is never discarded."""
        return execute(text, values)

    def limit(self, seconds: float) -> ContextManager[None]:
        """Makes a statement in this block fail after a time, if that is safe.
        """
        raise NotImplementedError

    def is_cancellation(self, error: BaseException) -> bool:
        """Whether someone asked for the statement to stop."""
        raise NotImplementedError


class SQLiteGuard(Guard):
    def __init__(self, connection: Any) -> None:
        super().__init__(connection)
        self.cursor = connection.cursor()
        self.cursor.row_factory = None

    def take_fingerprint(self) -> bytes:
        run = self.cursor.execute
        token = (run("PRAGMA schema_version").fetchall(),
                 run("PRAGMA temp.schema_version").fetchall())
        if token == self.token:
            return self.fingerprint
        # As bytes, which no text_factory touches.
        names = [name.decode() for name, in run(
            "SELECT CAST(name AS BLOB) FROM pragma_database_list")]
        fingerprint = digest([(name, run(
            'SELECT CAST(sql AS BLOB) FROM "{}".sqlite_master'.format(
                name.replace('"', '""'))).fetchall()) for name in names])
        # After a rollback, a version may come again for another schema. And
        # an attached file may be swapped for one of the same version.
        if not self.connection.in_transaction and names == ["main", "temp"]:
            self.token, self.fingerprint = token, fingerprint
        return fingerprint

    def count_tables(self) -> int:
        (count,), = self.cursor.execute("SELECT count(*) FROM sqlite_master "
                                        "WHERE type IN ('table', 'view')")
        return int(count)

    def list_views(self) -> list[str]:
        return [word for name, in self.cursor.execute(
            "SELECT CAST(name AS BLOB) FROM (SELECT * FROM sqlite_master "
            "UNION ALL SELECT * FROM sqlite_temp_master) WHERE type = 'view'")
            for word in list_words(name.decode("latin-1"))]

    def limit(self, seconds: float) -> ContextManager[None]:
        return interrupting(self.cursor, math.ceil(1000 * seconds))

    def is_cancellation(self, error: BaseException) -> bool:
        return str(error) == "interrupted"


# While this stays, no transaction has ended, this one has not written, and
# names mean the same. No search path ends in the commas that follow it.
POSTGRES_STAMP = "pg_catalog.concat({})".format(", ".join([
    "pg_catalog.txid_current_snapshot()",
    "pg_catalog.current_setting('transaction_isolation')",
    "pg_catalog.txid_current_if_assigned()",
    "pg_catalog.current_setting('search_path')", "',,'", "current_user"]))
POSTGRES_STATE = f"""SELECT {POSTGRES_STAMP},
pg_catalog.txid_current_snapshot()::text,
pg_catalog.txid_current_if_assigned()::text,
pg_catalog.current_setting('transaction_isolation'), current_user::text,
pg_catalog.current_schemas(false)::text,
pg_catalog.current_setting('standard_conforming_strings')"""
# Each change of a row gives it another transaction or another place. Numbers
# from 16384 on are given out after initdb.
POSTGRES_DEFINITIONS = """WITH others AS (SELECT oid FROM pg_catalog.pg_class
WHERE relpersistence = 't' AND relnamespace <> pg_catalog.pg_my_temp_schema())
SELECT pg_catalog.current_database()::text, pg_catalog.sum(
pg_catalog.hashtidextended(ctid, tableoid::int8 << 32 | xmin::text::int8)
)::text FROM ({}) t""".format(" UNION ALL ".join(
    f"SELECT tableoid, ctid, xmin FROM pg_catalog.pg_{table} WHERE {condition}"
    for table, condition in [
        *((table, f"{column} >= 16384 AND {column} NOT IN (TABLE others)")
          for table, column in [
              ("class", "oid"), ("attribute", "attrelid"),
              ("rewrite", "ev_class"), ("index", "indrelid"),
              ("constraint", "conrelid"), ("inherits", "inhrelid"),
              ("trigger", "tgrelid"), ("policy", "polrelid")]),
        *((table, "oid >= 16384")
          for table in ("proc", "operator", "cast", "collation")),
        ("type", "oid >= 16384 AND typrelid = 0 AND typelem = 0"),
        ("namespace", "nspname !~ '^pg_(toast_)?temp_'"),
        ("auth_members", "true")]))
QUERY_CANCELED = "57014"


def find_sqlstate(error: BaseException) -> object:
    """None unless the error is the server's."""
    return getattr(error, "pgcode", getattr(error, "sqlstate", None))


def lists_all_writers(snapshot: str) -> bool:
    """A standby's gives only the range of the running transactions, and stays
    the same when one in the middle commits."""
    oldest, beyond, running = snapshot.split(":")
    return oldest == beyond or bool(running)


class PostgresGuard(Guard):
    # The role and the settings, when the token was taken.
    session: object = None

    def run(self, sql: str) -> list[object]:
        """The first row, if any. It passes by the driver's converters."""
        raise NotImplementedError

    def get_status(self) -> int:
        raise NotImplementedError

    def is_ready(self) -> bool:
        return self.get_status() in (IDLE, IN_TRANSACTION)

    def take_fingerprint(self) -> bytes | None:
        stamp, snapshot, has_written, isolation, *session = self.run(
            POSTGRES_STATE)
        # With a lasting snapshot, a query sees definitions that have since
        # been replaced, while the parser uses the new ones.
        if isolation != "read committed":
            return None
        if stamp != self.token or session != self.session:
            self.token = None
            self.fingerprint = digest([session,
                                       self.run(POSTGRES_DEFINITIONS)])
            if not has_written and lists_all_writers(str(snapshot)):
                self.token, self.session = stamp, session
        return self.fingerprint

    def count_tables(self) -> int:
        count, = self.run("SELECT pg_catalog.count(*)::text FROM "
                          "pg_catalog.pg_class WHERE oid >= 16384 AND "
                          "relkind IN ('r', 'p', 'v', 'm', 'f')")
        return int(str(count))

    def list_views(self) -> list[str]:
        names, = self.run("SELECT pg_catalog.string_agg(relname::text, ' ') "
                          "FROM pg_catalog.pg_class WHERE oid >= 16384 AND "
                          "relkind = 'v'")
        return list_words(str(names or ""))

    def find_status(self) -> int:
        """That in which the next statement will run."""
        return self.get_status()

    def run_for_good(self, execute: Execute, text: str, values: Any) -> int:
        if self.get_status() != IDLE:
            with self.shield():
                return execute(text, values)
        try:
            return execute(text, values)
        except BaseException as error:
            # If the driver has begun a transaction, that has nothing else yet.
            if self.get_status() != IDLE and not self.is_cancellation(error):
                with contextlib.suppress(Exception):
                    self.connection.rollback()
            raise

    @contextlib.contextmanager
    def shield(self) -> Iterator[None]:
        """A query may call a function that writes, so even one that succeeds
        must be undone before the original runs."""
        undo: Callable[[], object]
        if self.find_status() != IDLE:
            begin, end = "SAVEPOINT qopt_run", "RELEASE qopt_run"
            undo = functools.partial(self.run, "ROLLBACK TO qopt_run; " + end)
        elif self.connection.autocommit:
            begin, end = "BEGIN", "COMMIT"
            undo = functools.partial(self.run, "ROLLBACK")
        else:  # The driver begins a transaction, which has nothing else yet.
            begin, end, undo = "", "", self.connection.rollback
        if begin:
            self.run(begin)
        try:
            yield
        except BaseException as error:
            # A cancelled original would have failed the host's transaction.
            if begin == "BEGIN" or not self.is_cancellation(error):
                with contextlib.suppress(Exception):
                    undo()
            raise
        if end:
            self.run(end)

    @contextlib.contextmanager
    def limit(self, seconds: float) -> Iterator[None]:
        """statement_timeout would outlast a savepoint that is released."""
        has_fired = threading.Event()

        def cancel() -> None:
            has_fired.set()
            with contextlib.suppress(Exception):
                self.connection.cancel()

        timer = threading.Timer(seconds, cancel)
        timer.start()
        try:
            yield
        except Exception:
            if not has_fired.is_set():
                raise
        finally:
            timer.cancel()
            timer.join()
        if has_fired.is_set():
            # A request that came too late must not hit the next statement.
            with contextlib.suppress(Exception):
                self.run("SELECT")
            raise TimeoutError

    def is_cancellation(self, error: BaseException) -> bool:
        return (find_sqlstate(error) == QUERY_CANCELED
                and "timeout" not in str(error))


class Psycopg2Guard(PostgresGuard):
    def __init__(self, connection: Any) -> None:
        super().__init__(connection)
        self.cursor = connection.cursor(cursor_factory=importlib.import_module(
            "psycopg2.extensions").cursor)

    def get_status(self) -> int:
        return int(self.connection.get_transaction_status())

    def find_status(self) -> int:
        if self.connection.autocommit and self.get_status() == IDLE:
            # In a `with` block, the driver begins a transaction even so.
            self.run("SELECT")
        return self.get_status()

    def run(self, sql: str) -> list[object]:
        self.cursor.execute(sql)
        return list(self.cursor.fetchone()) if self.cursor.description else []


class PsycopgGuard(PostgresGuard):
    def get_status(self) -> int:
        return int(self.connection.pgconn.transaction_status)

    def is_ready(self) -> bool:
        return (not self.connection.pgconn.pipeline_status
                and super().is_ready())

    def run(self, sql: str) -> list[object]:
        with self.connection.lock:
            result = self.connection.pgconn.exec_(sql.encode())
        if result.error_message:
            raise RuntimeError(result.error_message.decode(errors="replace"))
        cells = (result.get_value(0, at) for at in range(result.nfields))
        encoding = self.connection.info.encoding
        return [cell and cell.decode(encoding, "backslashreplace")
                for cell in cells]


GUARDS: dict[str | None, type[Guard]] = {
    "sqlite3": SQLiteGuard, "pysqlite3": SQLiteGuard,
    "psycopg2": Psycopg2Guard, "psycopg": PsycopgGuard}
