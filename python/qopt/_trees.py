"""Finds libxml2's nodes behind lxml's objects, for the library to read.

lxml's public header, lxml.etree.h, gives an element three fields: its
document, its node and its tag. Where that or libxml2's layout cannot be
confirmed, the library reads a copy that is made through lxml's Python methods.
"""
import ctypes
import functools
import sys
from ctypes import c_char_p, c_int, c_ushort, c_void_p
from typing import Any

WORD = ctypes.sizeof(c_void_p)
NODE_OFFSET = object.__basicsize__ + WORD
# libxml2's xmlElementType.
ELEMENT, ATTRIBUTE, TEXT, ENTITY, COMMENT, DOCUMENT = 1, 2, 3, 5, 8, 9


class Node(ctypes.Structure):
    """xmlNode. An attribute has its fields up to `ns`, a document to `doc`."""

    _fields_ = [("private", c_void_p), ("type", c_int), ("name", c_char_p),
                *((name, c_void_p) for name in (
                    "children", "last", "parent", "next", "prev", "doc",
                    "ns")),
                ("content", c_char_p), ("properties", c_void_p),
                ("ns_def", c_void_p), ("psvi", c_void_p), ("line", c_ushort)]


class Namespace(ctypes.Structure):
    _fields_ = [("next", c_void_p), ("type", c_int), ("href", c_char_p),
                ("prefix", c_char_p)]


def get_address(element: object) -> int:
    return c_void_p.from_address(id(element) + NODE_OFFSET).value or 0


@functools.cache
def can_read_in_place(etree: Any) -> bool:
    """Compares a small tree's memory with what lxml says of it.

    No pointer is followed before the fields around it have proved right.
    """
    if (sys.implementation.name != "cpython"
            or etree._Element.__basicsize__ != NODE_OFFSET + 2 * WORD):
        return False
    root = etree.XML('<r xmlns:p="u">\n<p:a p:k="v">t</p:a><b/></r>',
                     etree.XMLParser())
    first, second = root
    tag = first.tag
    if c_void_p.from_address(id(first) + NODE_OFFSET + WORD).value != id(tag):
        return False
    a, b = (Node.from_address(get_address(each)) for each in (first, second))
    if ((a.private, a.type, a.parent, a.next, a.line, b.children, b.ns,
         b.properties) != (id(first), ELEMENT, get_address(root),
                           get_address(second), 2, None, None, None)
            or not (a.children and a.ns and a.properties)):
        return False
    text, attribute = map(Node.from_address, (a.children, a.properties))
    namespace = Namespace.from_address(a.ns)
    return ((text.type, attribute.type, attribute.ns, attribute.parent)
            == (TEXT, ATTRIBUTE, a.ns, get_address(first))
            and (a.name, text.content, attribute.name, namespace.href,
                 namespace.prefix) == (b"a", b"t", b"k", b"u", b"p")
            and Node.from_address(attribute.children).content == b"v")


class TreeCopy:
    """An lxml tree in libxml2's layout. Its nodes live as long as it does."""

    def __init__(self, etree: Any, top: Any, is_attached: bool) -> None:
        self._etree = etree
        self._kept: list[ctypes.Structure] = []
        self._last: dict[tuple[int, str], Node] = {}
        document = Node(type=DOCUMENT)
        self._kept.append(document)
        self.address = ctypes.addressof(document)
        siblings = functools.partial(etree._Element.itersiblings, top)
        work = [(document, [*reversed(list(siblings(preceding=True))), top,
                            *siblings()] if is_attached else [top])]
        while work:
            parent, children = work.pop()
            for child in children:
                node = self._add_node(parent, child)
                if node.type == ELEMENT:
                    work.append(
                        (node, list(etree._Element.iterchildren(child))))
                if is_attached or child is not top:
                    self._add_text(parent, self._read(child, "tail"))

    def _read(self, element: Any, name: str) -> Any:
        """A property as lxml defines it, whatever a subclass makes of it."""
        return getattr(self._etree._Element, name).__get__(element)

    def _append(self, parent: Node, node: Node,
                chain: str = "children") -> Node:
        self._kept.append(node)
        key = ctypes.addressof(parent), chain
        node.parent = key[0]
        if key in self._last:
            self._last[key].next = ctypes.addressof(node)
        else:
            setattr(parent, chain, ctypes.addressof(node))
        self._last[key] = node
        return node

    def _add_text(self, parent: Node, text: str | None) -> None:
        if text is not None:
            self._append(parent, Node(type=TEXT, content=text.encode()))

    def _make_named(self, kind: int, name: str, prefix: str | None) -> Node:
        uri, brace, local = name[1:].rpartition("}")
        if not (name.startswith("{") and brace):
            return Node(type=kind, name=name.encode())
        self._kept.append(Namespace(href=uri.encode(),
                                    prefix=prefix and prefix.encode()))
        return Node(type=kind, name=local.encode(),
                    ns=ctypes.addressof(self._kept[-1]))

    def _add_node(self, parent: Node, element: Any) -> Node:
        if isinstance(element, self._etree._Entity):
            return self._append(parent, Node(type=ENTITY))
        if isinstance(element, (self._etree._Comment,
                                self._etree._ProcessingInstruction)):
            return self._append(parent, Node(type=COMMENT))
        node = self._append(parent, self._make_named(
            ELEMENT, self._read(element, "tag"),
            self._read(element, "prefix")))
        # The field has 16 bits.
        node.line = min(self._read(element, "sourceline") or 0, 0xFFFF)
        for index, (name, value) in enumerate(
                self._etree._Element.items(element), 1):
            # Only XPath tells an attribute's prefix.
            written = "" if name[0] != "{" else self._etree._Element.xpath(
                element, "name(@*[$i])", i=index)
            attribute = self._make_named(
                ATTRIBUTE, name, written.rpartition(":")[0] or None)
            self._add_text(self._append(node, attribute, "properties"), value)
        self._add_text(node, self._read(element, "text"))
        return node
