"""Statements and values, as each driver takes them and as qopt does.

A rewrite may repeat a condition, and with it a placeholder. A bare `%s` cannot
be repeated, so it gets a name or a number first.
"""
import datetime
import decimal
import itertools
import re
import uuid
from collections.abc import Mapping, Sequence
from typing import Any

# A driver may write any SQL for a value of another type, as for AsIs.
PLAIN = frozenset([type(None), bool, int, float, str, bytes, memoryview,
                   decimal.Decimal, uuid.UUID, datetime.date, datetime.time,
                   datetime.datetime, datetime.timedelta])
SEQUENCES = tuple, list, Sequence


def is_mapping(values: Any) -> bool:
    """To ask an abstract class takes far longer than to know the type."""
    kind = type(values)
    return kind is dict or (kind is not tuple and kind is not list
                            and isinstance(values, Mapping))


def find_binding(values: Any) -> object:
    """The length of a sequence, or else the kind of `values`. Once they have
    names, a driver would no longer refuse too many values."""
    if is_mapping(values):
        return dict
    return len(values) if isinstance(values, SEQUENCES) else type(values)


def are_plain(values: Any) -> bool:
    if is_mapping(values):
        values = values.values()
    elif not isinstance(values, (tuple, list)):
        return values is None
    return PLAIN.issuperset(map(type, values)) or all(
        type(value) in PLAIN or type(value) is list and are_plain(value)
        for value in values)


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
        if not values or is_mapping(values):
            return values
        return {f"p{number}": value for number, value in enumerate(values)}

    def accepts(self, values: Any) -> bool:
        return are_plain(values)
