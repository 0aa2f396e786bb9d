"""The C interface, through ctypes, which lets other threads run meanwhile."""
import contextlib
import ctypes
import datetime
import decimal
import os
import pathlib
import uuid
from ctypes import POINTER, c_char_p, c_int, c_size_t, c_uint, c_void_p
from typing import Any, Iterable, Iterator

from ._diagnostics import Diagnostic, Error, Explanation


class Source(ctypes.Structure):
    _fields_ = [("name", c_char_p), ("bytes", c_char_p), ("size", c_size_t)]


class Value(ctypes.Structure):
    _fields_ = [("type", c_int), ("bytes", c_char_p), ("size", c_size_t),
                ("name", c_char_p)]


class File(ctypes.Structure):
    """A source whose bytes may hold a NUL."""

    _fields_ = [("name", c_char_p), ("bytes", c_void_p), ("size", c_size_t)]


Rows = list[list[Value]]
NULL, BOOLEAN, INTEGER, REAL, TEXT, BLOB, OTHER = range(7)
QueryFunction = ctypes.CFUNCTYPE(None, c_void_p, c_char_p, c_uint, c_void_p)

SIGNATURES: dict[str, list[Any]] = {  # the result, then the parameters
    "version": [c_char_p],
    "options_new": [c_void_p],
    "options_free": [None, c_void_p],
    "options_set": [None, c_void_p, c_char_p, c_char_p],
    "options_set_connection": [None, c_void_p, c_char_p, QueryFunction,
                               c_void_p],
    "rows_add": [None, c_void_p, POINTER(Value), c_size_t],
    "rows_fail": [None, c_void_p, c_char_p],
    "optimizer_new": [c_void_p, c_void_p, c_void_p, POINTER(c_void_p)],
    "optimizer_free": [None, c_void_p],
    "optimize": [c_void_p, c_void_p, c_char_p, c_size_t, POINTER(Value),
                 c_size_t],
    "optimize_source": [c_void_p, c_void_p, POINTER(Source)],
    "infer": [c_void_p, c_void_p, POINTER(Source), c_size_t],
    "check": [c_void_p, c_void_p, POINTER(Source), c_size_t],
    "lint": [c_void_p, c_void_p, c_void_p, POINTER(Source), c_size_t],
    "reader_new": [c_void_p, c_void_p, POINTER(Source), c_size_t,
                   POINTER(Source), c_int, c_int, POINTER(c_void_p)],
    "reader_free": [None, c_void_p],
    "reader_next": [c_void_p, c_void_p],
    "reader_repeated": [c_int, c_void_p],
    "is_database_file": [c_int, c_char_p],
    "result_free": [None, c_void_p],
    "result_ok": [c_int, c_void_p],
    "result_changed": [c_int, c_void_p],
    "result_text": [c_void_p, c_void_p, POINTER(c_size_t)],
    "result_checked": [c_size_t, c_void_p, POINTER(c_size_t)],
    "result_diagnostic_count": [c_size_t, c_void_p],
    "result_file": [File, c_void_p, c_size_t],
    "diagnostic_text": [c_char_p, c_void_p, c_size_t, c_int],
    "diagnostic_line": [c_uint, c_void_p, c_size_t],
    "diagnostic_column": [c_uint, c_void_p, c_size_t],
}


def open_library(kind: type[ctypes.CDLL]) -> ctypes.CDLL:
    """Looks in a wheel, an installed tree, a built checkout and the system."""
    here = pathlib.Path(__file__).resolve().parent
    paths = (here / folder / "libqopt.so.0" for folder in
             (".", "../../..", "../../../../lib64", "../../build/lib"))
    path = os.environ.get("QOPT_LIBRARY") or next(
        (str(each) for each in paths if each.exists()), "libqopt.so.0")
    try:
        library = kind(path)
    except OSError as error:
        raise ImportError(f"cannot load qopt's library: {error}") from None
    for name, (result, *parameters) in SIGNATURES.items():
        function = getattr(library, "qopt_" + name)
        function.restype, function.argtypes = result, parameters
    return library


lib = open_library(ctypes.CDLL)
# Its calls keep the interpreter's lock, so that no thread edits an lxml tree
# while the library reads it.
locked_lib = open_library(getattr(ctypes, "PyDLL", ctypes.CDLL))
VERSION: str = lib.qopt_version().decode()


def encode(text: str) -> bytes:
    """A lone surrogate becomes bad UTF-8, which the library reports."""
    return text.encode("utf-8", "surrogatepass")


def c_string(text: str) -> bytes:
    if "\0" in text:
        # The text is not shown: it may hold a password.
        raise ValueError("a name or an option holds a NUL character")
    return text.encode("utf-8", "surrogateescape")


def make_value(value: object, name: str | None = None) -> Value:
    """Only exact types count: a driver may adapt a subclass in its own way."""
    kind, data = REAL, b""
    if value is None:
        kind = NULL
    elif isinstance(value, (bytes, bytearray, memoryview)):
        kind, data = BLOB, bytes(value)
    elif type(value) is bool:
        kind, data = BOOLEAN, b"true" if value else b"false"
    elif type(value) in (int, float, str, decimal.Decimal, uuid.UUID,
                         datetime.date):
        kinds: dict[type, int] = {int: INTEGER, float: REAL, str: TEXT}
        kind, data = kinds.get(type(value), OTHER), encode(str(value))
    return Value(kind, data, len(data), name and c_string(name))


def make_array(kind: Any, items: Iterable[object]) -> tuple[Any, int]:
    listed = list(items)
    return (kind * len(listed))(*listed), len(listed)


@contextlib.contextmanager
def c_options(settings: Iterable[tuple[str, str]]) -> Iterator[int]:
    options = lib.qopt_options_new()
    if not options:
        raise MemoryError
    try:
        for name, value in settings:
            lib.qopt_options_set(options, name.encode(), c_string(value))
        yield options
    finally:
        lib.qopt_options_free(options)


def read_diagnostic(result: int, index: int) -> Diagnostic:
    severity, name, message, pass_name, file, rendered = (
        lib.qopt_diagnostic_text(result, index, field).decode(errors="replace")
        for field in range(6))
    return Diagnostic(severity, name, message, pass_name, file, rendered,
                      lib.qopt_diagnostic_line(result, index),
                      lib.qopt_diagnostic_column(result, index))


def take_diagnostics(result: int | None) -> list[Diagnostic]:
    """Frees a result that has no text, and returns what it reports."""
    if not result:
        raise MemoryError
    try:
        count = locked_lib.qopt_result_diagnostic_count(result)
        return [read_diagnostic(result, index) for index in range(count)]
    finally:
        locked_lib.qopt_result_free(result)


def take_result(result: int | None) -> Explanation:
    """Frees a result, and returns its content or raises its errors."""
    if not result:
        raise MemoryError
    try:
        diagnostics = tuple(
            read_diagnostic(result, index)
            for index in range(lib.qopt_result_diagnostic_count(result)))
        if not lib.qopt_result_ok(result):
            raise Error([each for each in diagnostics
                         if each.severity == "error"])
        size = c_size_t()
        text = lib.qopt_result_text(result, ctypes.byref(size))
        return Explanation(ctypes.string_at(text, size.value).decode(),
                           bool(lib.qopt_result_changed(result)), diagnostics)
    finally:
        lib.qopt_result_free(result)
