"""Statements and values, as each driver takes them and as qopt does.

A rewrite may repeat a condition, and with it a placeholder. A bare `%s` cannot
be repeated, so it gets a name or a number first.
"""
import datetime
import decimal
import itertools
import re
import uuid
from typing import Any, Mapping, Sequence

# A driver may write any SQL for a value of another type, as for AsIs.
PLAIN = frozenset([type(None), bool, int, float, str, bytes, memoryview,
                   decimal.Decimal, uuid.UUID, datetime.date, datetime.time,
                   datetime.datetime, datetime.timedelta])


def find_binding(values: Any) -> object:
    """The length of a sequence, or else the kind of `values`. Once they have
    names, a driver would no longer refuse too many values."""
    if type(values) is tuple or isinstance(values, Sequence):
        return len(values)
    return dict if isinstance(values, Mapping) else type(values)


def are_plain(values: Any) -> bool:
    each = values.values() if isinstance(values, Mapping) else values
    return values is None or isinstance(values, (list, tuple, Mapping)) and (
        PLAIN.issuperset(map(type, each)) or all(
            type(value) in PLAIN or type(value) is list and are_plain(value)
            for value in each))


class Style:
    """That of sqlite3, which is SQLite's own."""

    def to_qopt(self, text: str, values: Any) -> str | None:
        """None if qopt cannot be asked about it."""
        return text

    def to_driver(self, text: str, values: Any) -> str:
        return text

    def bind(self, values: Any) -> Any:
        """The values for what to_qopt() and to_driver() return."""
        return values

    def accepts(self, values: Any) -> bool:
        return True


class DjangoSQLiteStyle(Style):
    """Given values, Django turns `%s` into `?`, and `%%` into `%`."""

    def to_qopt(self, text: str, values: Any) -> str | None:
        if values is None:
            return text
        if isinstance(values, Mapping):
            return None
        return re.sub("(?<!%)%s", "?", text).replace("%%", "%")

    def to_driver(self, text: str, values: Any) -> str:
        return text if values is None else text.replace("%", "%%")


class PsycopgStyle(Style):
    def to_qopt(self, text: str, values: Any) -> str | None:
        if values is None or isinstance(values, Mapping):
            return text
        numbers = itertools.count()
        return re.sub("%[%s]", lambda found: "%%" if found[0] == "%%"
                      else f"%(p{next(numbers)})s", text)

    def bind(self, values: Any) -> Any:
        if not values or isinstance(values, Mapping):
            return values
        return {f"p{number}": value for number, value in enumerate(values)}

    def accepts(self, values: Any) -> bool:
        return are_plain(values)
