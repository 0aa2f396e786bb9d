"""A DB-API cursor that times its statements, and may send their rewrites.

Every statement of an application passes here, so the usual path is kept short.
"""
import functools
import itertools
import operator
from time import perf_counter
from typing import Any, Callable, Iterator

from ._records import Record, Timing
from ._sessions import Session

UNTIMED = Timing()


def stop_clock(timing: Timing, start: float) -> Iterator[Any]:
    timing.seconds += perf_counter() - start
    yield from ()


class Cursor:
    """Stands for a driver's cursor. make_class() adds that one's attributes.
    """

    __slots__ = ("_cursor", "_session", "_owner", "_timing", "_fall_back",
                 "__weakref__")
    _cursor: Any
    _session: Session
    _owner: object
    # Where the time of the last statement goes.
    _timing: Timing
    # The original, while no row of its rewrite has been handed out.
    _fall_back: tuple[Record, str, tuple[Any, ...]] | None

    def execute(self, query: Any, *arguments: Any, **keywords: Any) -> Any:
        session, cursor, timing = self._session, self._cursor, UNTIMED
        self._fall_back = None
        with session.lock:
            if type(query) is str and (record := session.jit.records.get(query)
                                       or session.jit.admit(query)):
                timing = record.original
                if timing.seconds >= record.due and self._try_rewrite(
                        record, query, arguments, keywords):
                    return None if session.driver == "psycopg2" else self
            self._timing, start = timing, perf_counter()
            if len(arguments) == 1 and not keywords:  # This call is cheaper.
                result = cursor.execute(query, arguments[0])
            else:
                result = cursor.execute(query, *arguments, **keywords)
            timing.seconds += perf_counter() - start
            timing.runs += 1
        return self if result is cursor else result

    def _try_rewrite(self, record: Record, text: str,
                     arguments: tuple[Any, ...],
                     keywords: dict[str, Any]) -> bool:
        # Values that come by keyword are left to the driver.
        if len(arguments) > 1 or keywords and not keywords.keys() <= {
                "prepare", "binary"}:
            return False
        cursor = self._cursor

        def execute(rewrite: str, values: Any) -> int:
            if arguments or values is not None:
                cursor.execute(rewrite, values, **keywords)
            else:
                cursor.execute(rewrite, **keywords)
            return int(cursor.rowcount)

        timing = self._session.run(
            record, text, arguments[0] if arguments else None, execute)
        if timing:
            self._timing, self._fall_back = timing, (record, text, arguments)
        return timing is not None

    def executemany(self, *arguments: Any, **keywords: Any) -> Any:
        self._timing, self._fall_back = UNTIMED, None
        with self._session.lock:
            result = self._cursor.executemany(*arguments, **keywords)
        return self if result is self._cursor else result

    @property
    def connection(self) -> Any:
        return self._owner or self._cursor.connection

    def __enter__(self) -> "Cursor":
        self._cursor.__enter__()
        return self

    def __exit__(self, *outcome: object) -> Any:
        return self._cursor.__exit__(*outcome)

    def __next__(self) -> Any:
        return next(self._cursor)

    def __iter__(self) -> Iterator[Any]:
        return iter(self._cursor)


class SQLiteCursor(Cursor):
    """SQLite does much of its work as the rows are fetched, and may fail then.
    """

    __slots__ = ()

    def _fetch(self, method: Callable[..., Any], *arguments: Any,
               **keywords: Any) -> Any:
        start, fall_back = perf_counter(), self._fall_back
        self._fall_back = None
        try:
            rows = method(*arguments, **keywords)
        except StopIteration:
            raise
        except Exception as error:
            guard = self._session.guard
            if not fall_back or guard and guard.is_cancellation(error):
                raise
            record, text, values = fall_back
            record.stop(f"the attempt raised {type(error).__name__}")
            self._timing = UNTIMED
            self._cursor.execute(text, *values)
            rows = method(*arguments, **keywords)
        self._timing.seconds += perf_counter() - start
        return rows

    def fetchall(self) -> Any:
        if self._fall_back:
            return self._fetch(self._cursor.fetchall)
        start = perf_counter()
        rows = self._cursor.fetchall()
        self._timing.seconds += perf_counter() - start
        return rows

    def fetchone(self) -> Any:
        if self._fall_back:
            return self._fetch(self._cursor.fetchone)
        start = perf_counter()
        row = self._cursor.fetchone()
        self._timing.seconds += perf_counter() - start
        return row

    def fetchmany(self, *arguments: Any, **keywords: Any) -> Any:
        return self._fetch(self._cursor.fetchmany, *arguments, **keywords)

    def __next__(self) -> Any:
        return self._fetch(next, self._cursor)

    def __iter__(self) -> Iterator[Any]:
        """To time each row would cost more than to fetch it. So the loop is
        timed whole, with its body, which takes as long for either form."""
        self._fall_back = None
        return itertools.chain(self._cursor,
                               stop_clock(self._timing, perf_counter()))

    def close(self) -> None:
        self._fall_back = None
        self._cursor.close()


def pass_on(name: str) -> property:
    """An attribute of the driver's cursor, read with no call of Python's."""
    return property(operator.attrgetter("_cursor." + name),
                    lambda self, value: setattr(self._cursor, name, value))


def set_attribute(self: Cursor, name: str, value: object) -> None:
    if name in Cursor.__slots__:
        object.__setattr__(self, name, value)
    else:
        setattr(self._cursor, name, value)


# A program has a few classes of cursors, unless it makes them as it goes.
@functools.lru_cache(maxsize=64)
def make_class(driver: type, is_sqlite: bool) -> type[Cursor]:
    """What stands for the cursors of that class.

    __getattr__ and __setattr__ slow down every attribute, so they are only for
    a class whose attributes cannot be listed.
    """
    base = SQLiteCursor if is_sqlite else Cursor
    members: dict[str, object] = {name: pass_on(name) for name in dir(driver)
                                  if not name.startswith("__")
                                  and not hasattr(base, name)}
    if driver.__dictoffset__ or hasattr(driver, "__getattr__"):
        members["__getattr__"] = lambda self, name: getattr(self._cursor, name)
        members["__setattr__"] = set_attribute
    members["__slots__"] = ()
    return type("Cursor", (base,), members)


def wrap_cursor(cursor: Any, session: Session, owner: object = None) -> Cursor:
    wrapped = make_class(cursor.__class__, session.is_sqlite)()
    wrapped._cursor, wrapped._session, wrapped._owner = cursor, session, owner
    wrapped._timing, wrapped._fall_back = UNTIMED, None
    return wrapped
