"""Parses only the part of a document that queries can reach."""
import contextlib
import ctypes
import importlib
import os
from typing import Any, Iterable, Iterator, Literal, Mapping

from ._library import Source, c_string, encode, lib, make_array, take_result
from ._meta import MetaLevel, Optimizer, Path, make_settings

Trust = Literal["nothing", "well-formed", "described"]
TRUST_LEVELS = ("nothing", "well-formed", "described")  # as in qopt_trust


class Reader:
    """Owns one of the library's readers, and what it points to."""

    def __init__(self, source: Path | bytes, queries: Iterable[Path],
                 settings: Mapping[str, object], trust: Trust,
                 meta: MetaLevel | None, in_batches: bool) -> None:
        if trust not in TRUST_LEVELS:
            raise ValueError(f"trust must be one of {TRUST_LEVELS}")
        if trust == "described" and meta is None:
            raise ValueError('trust="described" needs meta')
        self.url = None if isinstance(source, bytes) else os.fspath(source)
        self._document = (Source(b"<document>", source, len(source))
                          if isinstance(source, bytes)
                          else Source(c_string(os.fspath(source)), None, 0))
        self._optimizer = Optimizer(make_settings(settings), None,
                                    meta._base if meta else None)
        # The ending of a name tells its language.
        texts = [Source(b"query.xpath", encode(each), len(encode(each)))
                 if isinstance(each, str)
                 else Source(c_string(os.fspath(each)), None, 0)
                 for each in queries]
        failure = ctypes.c_void_p()
        self._handle = lib.qopt_reader_new(
            self._optimizer.handle, *make_array(Source, texts), self._document,
            TRUST_LEVELS.index(trust), in_batches, ctypes.byref(failure))
        if not self._handle:
            take_result(failure.value)

    def close(self) -> None:
        lib.qopt_reader_free(self._handle)
        self._handle = None

    def count_repeated(self) -> int:
        return int(lib.qopt_reader_repeated(self._handle))

    def read(self, _size: int = -1) -> bytes:
        """The next piece. lxml takes more bytes than it asked for."""
        result = lib.qopt_reader_next(self._handle)
        if not result or not lib.qopt_result_ok(result):
            take_result(result)
        try:
            size = ctypes.c_size_t()
            text = lib.qopt_result_text(result, ctypes.byref(size))
            return ctypes.string_at(text, size.value)
        finally:
            lib.qopt_result_free(result)


def parse(source: Path | bytes, queries: Path | Iterable[Path], *,
          namespaces: Mapping[str, str] | None = None,
          trust: Trust = "nothing", meta: MetaLevel | None = None) -> Any:
    """An lxml tree on which each query has the answer that it has on `source`.

    A string is an XPath, which starts at the document or its root element. A
    pathlib.Path names a file of XPath or a stylesheet.
    """
    etree = importlib.import_module("lxml.etree")
    listed = [queries] if isinstance(queries, (str, os.PathLike)) else queries
    settings = dict(namespaces=namespaces, context="/ | /*")
    with contextlib.closing(
            Reader(source, listed, settings, trust, meta, False)) as reader:
        return etree.parse(reader, base_url=reader.url)


def find_new(tree: Any, find: Any, variables: Mapping[str, object],
             repeated: int) -> Iterator[Any]:
    """The matches in a batch, but for those that an earlier one had."""
    matches = find(tree, **variables)
    if not isinstance(matches, list):
        raise TypeError("iterfind() takes a query that selects nodes")
    seen = [tree.getroot()] if repeated > 1 else []
    while len(seen) < repeated - 1:
        seen.append(seen[-1][0])
    for match in matches:
        is_attribute = getattr(match, "is_attribute", False)
        if (match.getparent() if is_attribute else match) not in seen:
            yield match


def iterfind(source: Path | bytes, query: str, *,
             namespaces: Mapping[str, str] | None = None,
             variables: Mapping[str, object] | None = None,
             trust: Trust = "nothing",
             meta: MetaLevel | None = None) -> Iterator[Any]:
    """Yields what `etree.parse(source).xpath(query)` returns, as it reads.

    A match has all of its content, and its ancestors their attributes. Its
    siblings and its tail may be missing.
    """
    etree = importlib.import_module("lxml.etree")
    find = etree.XPath(query, namespaces=dict(namespaces or {}))
    settings = dict(namespaces=namespaces, context="/*")
    with contextlib.closing(
            Reader(source, [query], settings, trust, meta, True)) as reader:
        if reader.count_repeated() < 0:
            yield from find_new(etree.parse(reader, base_url=reader.url), find,
                                variables or {}, 0)
            return
        while batch := reader.read():
            tree = etree.fromstring(batch, base_url=reader.url).getroottree()
            yield from find_new(tree, find, variables or {},
                                reader.count_repeated())
