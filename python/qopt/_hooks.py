"""Puts qopt between SQLAlchemy or Django and their database drivers.

Both open and close connections as they go, so what is known of a statement
belongs to the hook. Each sees its own text in its logs and its other hooks.
"""
import importlib
from typing import Any, Callable

from ._connections import find_driver
from ._cursors import Cursor, wrap_cursor
from ._guards import GUARDS
from ._jit import Jit, Report, make_report
from ._sessions import Session
from ._styles import DjangoSQLiteStyle


class Hook:
    """What hook_sqlalchemy() and hook_django() return."""

    def __init__(self, allow: str | None, always: bool) -> None:
        self._settings = allow, always
        # One for each database. The first checks the settings at once.
        self._jits = {"default": Jit(allow, always)}
        self._undo: Callable[[], object] | None = None

    def report(self) -> Report:
        """What was rewritten, and what that gained."""
        return make_report(list(self._jits.values()))

    def remove(self) -> None:
        """From now on, statements go to the driver as they are."""
        if undo := self._undo:
            self._undo = None
            undo()

    def _open(self, alias: str, connection: Any) -> Session | None:
        """None for a driver that qopt does not know."""
        if find_driver(connection) not in GUARDS:
            return None
        if alias not in self._jits:
            self._jits[alias] = Jit(*self._settings)
        return Session(self._jits[alias], connection)


def find_info(context: Any) -> dict[object, Session | None] | None:
    """What SQLAlchemy keeps until it closes the driver's connection. None
    while it is still setting that up."""
    try:
        info = context.root_connection.connection.info
    except (AttributeError, NotImplementedError):
        return None
    return info if isinstance(info, dict) else None


def hook_sqlalchemy(engine: Any, *, allow: str | None = None,
                    always: bool = False) -> Hook:
    """As connect(), for each connection of a SQLAlchemy engine."""
    event = importlib.import_module("sqlalchemy.event")
    dialect: Any = getattr(engine, "dialect", None)
    if (getattr(dialect, "is_async", True)
            or dialect.driver not in ("pysqlite", "psycopg2", "psycopg")):
        raise TypeError("qopt.hook_sqlalchemy takes a synchronous engine on "
                        "sqlite3, psycopg2 or psycopg")
    hook = Hook(allow, always)

    def execute(cursor: Any, statement: str, *rest: Any) -> bool:
        *values, context = rest
        if (getattr(context, "cursor", None) is not cursor or context.isinsert
                or context.isupdate or context.isdelete
                or getattr(cursor, "name", None)):
            return False
        if (info := find_info(context)) is None:
            return False
        if hook not in info:
            info[hook] = hook._open("default", cursor.connection)
        if not (session := info[hook]):
            return False
        # The rows are fetched from there.
        context.cursor = wrap_cursor(cursor, session)
        context.cursor.execute(statement, *values)
        return True

    names = ("do_execute", "do_execute_no_params")
    for name in names:
        event.listen(engine, name, execute)
    hook._undo = lambda: [event.remove(engine, name, execute)
                          for name in names]
    return hook


def hook_django(*, allow: str | None = None, always: bool = False) -> Hook:
    """As connect(), for each of Django's connections to SQLite or PostgreSQL.
    """
    hook = Hook(allow, always)

    def attach(connection: Any, **_: object) -> None:
        session = hook._open(connection.alias, connection.connection)
        if session and connection.vendor == "sqlite":
            session.style = DjangoSQLiteStyle()

        def wrap(execute: Any, sql: str, values: Any, many: bool,
                 context: dict[str, Any]) -> Any:
            holder = context["cursor"]
            cursor = holder.cursor
            if (session and hook._undo and not isinstance(cursor, Cursor)
                    and not many and cursor.connection is session.connection
                    and not getattr(cursor, "name", None)):
                holder.cursor = wrap_cursor(cursor, session)
            return execute(sql, values, many, context)

        setattr(wrap, "qopt_hook", hook)
        # Django's own `with execute_wrapper()` takes off the last one.
        connection.execute_wrappers[:] = [wrap, *(
            each for each in connection.execute_wrappers
            if getattr(each, "qopt_hook", None) is not hook)]

    created = importlib.import_module(
        "django.db.backends.signals").connection_created
    created.connect(attach, weak=False)
    hook._undo = lambda: created.disconnect(attach)
    if importlib.import_module("django.conf").settings.configured:
        for connection in importlib.import_module(
                "django.db").connections.all():
            if connection.connection is not None:
                attach(connection)
    return hook
