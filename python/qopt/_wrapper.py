"""A DB-API connection whose slow statements are rewritten as it runs."""
import itertools
import operator
from time import perf_counter
from typing import Any, Callable, Iterator

from ._connections import Connection as Borrowed, find_driver
from ._guards import GUARDS
from ._jit import Jit, Report, Session, make_report
from ._records import Timing

# After these methods of sqlite3, the same definitions may mean other things.
REDEFINING = frozenset(["create_aggregate", "create_collation", "deserialize",
                        "create_function", "create_window_function",
                        "load_extension"])
UNTIMED = Timing()


class Run:
    """What a cursor keeps of its last statement."""

    __slots__ = ("cursor", "session", "owner", "timing", "fall_back")
    cursor: Any
    session: Session
    owner: "Connection | None"
    timing: Timing
    # Runs the original, while no row of the rewrite has been handed out.
    fall_back: Callable[[Exception], None] | None

    def try_rewrite(self, text: str, arguments: tuple[Any, ...],
                    keywords: dict[str, Any]) -> bool:
        session, execute = self.session, self.cursor.execute
        record = session.jit.records.get(text)
        # Values that come by keyword are left to the driver.
        if not record or len(arguments) > 1 or not keywords.keys() <= {
                "prepare", "binary"}:
            return False
        timing = session.run(
            record, text, arguments[0] if arguments else None,
            lambda rewrite, values: execute(
                rewrite, *[values][:len(arguments)], **keywords))
        if not timing:
            return False
        stop = record.stop

        def fall_back(error: Exception) -> None:
            if session.guard and session.guard.is_cancellation(error):
                raise error
            stop(f"the attempt raised {type(error).__name__}")
            self.timing, self.fall_back = UNTIMED, None
            execute(text, *arguments, **keywords)

        self.timing, self.fall_back = timing, fall_back
        return True

    def fetch(self, method: Callable[..., Any], *arguments: Any,
              **keywords: Any) -> Any:
        """SQLite does much of its work as the rows are fetched."""
        start = perf_counter()
        try:
            rows = method(*arguments, **keywords)
        except StopIteration:
            raise
        except Exception as error:
            if not self.fall_back:
                raise
            self.fall_back(error)
            rows = method(*arguments, **keywords)
        self.fall_back = None
        self.timing.seconds += perf_counter() - start
        return rows


def stop_clock(timing: Timing, start: float) -> Iterator[Any]:
    timing.seconds += perf_counter() - start
    yield from ()


def pass_on(name: str) -> Any:
    """An attribute of the driver's cursor, read with no call of Python's."""
    return property(operator.attrgetter("_run.cursor." + name))


class Cursor:
    """Stands for a driver's cursor, and has all its attributes."""

    __slots__ = ("_run", "__weakref__")
    _run: Run
    description, rowcount = pass_on("description"), pass_on("rowcount")

    def execute(self, query: Any, *arguments: Any, **keywords: Any) -> Any:
        run = self._run
        session, timing, run.fall_back = run.session, UNTIMED, None
        with session.lock:
            if type(query) is str and (record := session.jit.records.get(query)
                                       or session.jit.admit(query)):
                timing = record.original
                if timing.seconds >= record.due and run.try_rewrite(
                        query, arguments, keywords):
                    return None if session.driver == "psycopg2" else self
            run.timing, start = timing, perf_counter()
            result = run.cursor.execute(query, *arguments, **keywords)
            timing.seconds += perf_counter() - start
            timing.runs += 1
        return self if result is run.cursor else result

    def executemany(self, *arguments: Any, **keywords: Any) -> Any:
        run = self._run
        run.timing, run.fall_back = UNTIMED, None
        with run.session.lock:
            result = run.cursor.executemany(*arguments, **keywords)
        return self if result is run.cursor else result

    def fetchall(self) -> Any:
        run = self._run
        if run.fall_back:
            return run.fetch(run.cursor.fetchall)
        start = perf_counter()
        rows = run.cursor.fetchall()
        run.timing.seconds += perf_counter() - start
        return rows

    def fetchone(self) -> Any:
        run = self._run
        if run.fall_back:
            return run.fetch(run.cursor.fetchone)
        start = perf_counter()
        row = run.cursor.fetchone()
        run.timing.seconds += perf_counter() - start
        return row

    def fetchmany(self, *arguments: Any, **keywords: Any) -> Any:
        return self._run.fetch(self._run.cursor.fetchmany, *arguments,
                               **keywords)

    def __next__(self) -> Any:
        return self._run.fetch(next, self._run.cursor)

    def __iter__(self) -> Iterator[Any]:
        """To time each row would cost more than to fetch it. So the loop is
        timed whole, with its body, which takes as long for either form."""
        run = self._run
        run.fall_back = None
        return itertools.chain(run.cursor,
                               stop_clock(run.timing, perf_counter()))

    def close(self) -> None:
        self._run.fall_back = None
        self._run.cursor.close()

    @property
    def connection(self) -> Any:
        return self._run.owner or self._run.cursor.connection

    def __enter__(self) -> "Cursor":
        self._run.cursor.__enter__()
        return self

    def __exit__(self, *outcome: object) -> Any:
        return self._run.cursor.__exit__(*outcome)

    def __getattr__(self, name: str) -> Any:
        return getattr(self._run.cursor, name)

    def __setattr__(self, name: str, value: object) -> None:
        setattr(self._run.cursor, name, value)


class PostgresCursor(Cursor):
    """The server has done all its work before the first row is fetched."""

    __slots__ = ()
    fetchall, fetchone = pass_on("fetchall"), pass_on("fetchone")
    fetchmany, close = pass_on("fetchmany"), pass_on("close")

    def __iter__(self) -> Iterator[Any]:
        return iter(self._run.cursor)


set_run = Cursor.__dict__["_run"].__set__


def wrap_cursor(cursor: Any, session: Session,
                owner: "Connection | None" = None) -> Cursor:
    run = Run()
    run.cursor, run.session, run.owner = cursor, session, owner
    run.timing, run.fall_back = UNTIMED, None
    wrapped = Cursor() if session.is_sqlite else PostgresCursor()
    set_run(wrapped, run)
    return wrapped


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
