"""Documents as the library takes them, and the trees that passed a check."""
import os
import sys
import threading
from typing import Any

from ._library import Source


def is_tree(source: object) -> bool:
    return hasattr(source, "getroottree") or hasattr(source, "docinfo")


def find_root(node: Any) -> Any:
    """The root element of the lxml document that holds an element or tree."""
    if not hasattr(node, "getroottree"):
        node = node.getroot()
    return None if node is None else node.getroottree().getroot()


def make_source(source: Any) -> Source | None:
    """A path, a document's bytes or an lxml tree. None for anything else."""
    if isinstance(source, (str, os.PathLike)):
        name = os.fsencode(source)
        if b"\0" in name:
            raise ValueError(f"{source!r} holds a NUL character")
        return Source(name, None, 0)
    if is_tree(source):
        source = sys.modules["lxml.etree"].tostring(
            find_root(source).getroottree(), encoding="UTF-8")
    if isinstance(source, bytes):
        return Source(None, source, len(source))
    return None


class CheckedTrees:
    """A set of lxml documents that does not keep them alive for long.

    lxml's objects take no weak references. So this holds each root element,
    and lets go of those that no one else holds whenever one is added. A
    document that is dropped too soon merely gets the original queries.
    """

    def __init__(self) -> None:
        self._roots: dict[int, object] = {}
        self._lock = threading.Lock()

    def __contains__(self, node: object) -> bool:
        return is_tree(node) and id(find_root(node)) in self._roots

    def _count_holders(self, key: int) -> int:
        return sys.getrefcount(self._roots[key])

    def add(self, node: object) -> None:
        root = find_root(node)
        with self._lock:
            self._roots[0] = object()
            alone = self._count_holders(0)
            for key in list(self._roots):
                if self._count_holders(key) <= alone:
                    del self._roots[key]
            self._roots[id(root)] = root

    def discard(self, node: object) -> None:
        with self._lock:
            self._roots.pop(id(find_root(node)), None)
