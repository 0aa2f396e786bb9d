"""Documents as the library takes them, and the trees that passed a check."""
import collections
import ctypes
import os
import sys
import threading
from typing import Any

from ._library import Source
from ._trees import TreeCopy, can_read_in_place, get_address

TREE_SIZE = ctypes.c_size_t(-1).value  # QOPT_LIBXML2_TREE


def find_top(node: Any) -> Any:
    """The topmost element at or above an lxml element, or a tree's root.

    None for anything else.
    """
    etree = sys.modules.get("lxml.etree")
    if etree is None:
        return None
    if isinstance(node, etree._ElementTree):
        node = node.getroot()
    if not isinstance(node, etree._Element):
        return None
    get_parent = etree._Element.getparent
    while (parent := get_parent(node)) is not None:
        node = parent
    return node


def is_root(top: Any) -> bool:
    """Whether `/` leads to this element.

    One that was removed, or never added, still belongs to a document.
    """
    element = sys.modules["lxml.etree"]._Element
    return element.getroottree(top).getroot() is top


class Document:
    """A path, a document's bytes or an lxml tree, ready for the library."""

    def __init__(self, source: Source, top: Any = None,
                 copy: TreeCopy | None = None) -> None:
        self.source = source
        # These two keep the nodes alive.
        self.top = top
        self._copy = copy


def make_document(source: Any) -> Document | None:
    """None for what is no document."""
    if isinstance(source, bytes):
        return Document(Source(None, source, len(source)))
    top = find_top(source)
    if top is not None:
        etree = sys.modules["lxml.etree"]
        copy = (None if can_read_in_place(etree)
                else TreeCopy(etree, top, is_root(top)))
        address = copy.address if copy else get_address(top)
        return Document(Source(None, address, TREE_SIZE), top, copy)
    if isinstance(source, (str, os.PathLike)):
        name = os.fsencode(source)
        if b"\0" in name:
            raise ValueError("the name of a source holds a NUL character")
        return Document(Source(name, None, 0))
    return None


class CheckedTrees:
    """A set of lxml documents that does not keep them alive for long.

    lxml's objects take no weak references. So this holds each root element,
    and whenever one is added, it looks at the next few and lets go of those
    that no one else holds. A document that is dropped too soon merely gets the
    original queries.
    """

    # With more than one, the dead go faster than they come.
    LOOKS_PER_ADDITION = 3

    def __init__(self) -> None:
        self._roots: collections.OrderedDict[int, object] = (
            collections.OrderedDict({0: object()}))
        self._holders_of_dead = self._count_holders(0)
        self._roots.clear()
        self._regular: set[int] = set()
        self._lock = threading.Lock()

    def __contains__(self, node: object) -> bool:
        return id(find_top(node)) in self._roots

    def takes_rewrites(self, node: object) -> bool:
        top = find_top(node)
        return id(top) in self._regular and is_root(top)

    def _count_holders(self, key: int) -> int:
        # Where references are not counted, only discard() lets go.
        if not hasattr(sys, "getrefcount"):
            return key
        return sys.getrefcount(self._roots[key])

    def add(self, top: object, is_regular: bool) -> None:
        with self._lock:
            for _ in range(min(len(self._roots), self.LOOKS_PER_ADDITION)):
                key = next(iter(self._roots))
                if self._count_holders(key) <= self._holders_of_dead:
                    self._regular.discard(key)
                    del self._roots[key]
                else:
                    self._roots.move_to_end(key)
            self._roots[id(top)] = top
            if is_regular:
                self._regular.add(id(top))

    def discard(self, top: object) -> None:
        with self._lock:
            self._regular.discard(id(top))
            self._roots.pop(id(top), None)
