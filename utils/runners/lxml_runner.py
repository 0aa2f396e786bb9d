"""Runs XPath on libxml2, through lxml, for tests.

Takes a document, the milliseconds to spend on timing each query, and bindings
PREFIX=URI. Reads one query a line, and answers with its best time and a digest
of its value.
"""
import sys
import time

from lxml import etree


def digest(found: object, alive: set[object]) -> str:
    if not isinstance(found, list):
        return str(hash(repr(found)))
    # A string stands for an attribute or a text node.
    nodes = [(getattr(node, "getparent")(), getattr(node, "attrname"),
              getattr(node, "is_tail"), str(node))
             if isinstance(node, str) else node for node in found]
    # An element is known by its Python object, which must therefore last.
    alive.update(nodes)
    return f"{len(nodes)}:{hash(tuple(nodes))}"


def main(document: str, milliseconds: str, *bindings: str) -> None:
    tree = etree.parse(document)
    prefixes = dict(binding.split("=", 1) for binding in bindings)
    alive: set[object] = set()
    for line in sys.stdin:
        try:
            query = etree.XPath(line.rstrip("\n"), namespaces=prefixes)
            times: list[int] = []
            while sum(times) <= int(milliseconds) * 10**6:
                found = None
                start = time.thread_time_ns()
                found = query(tree)
                times.append(time.thread_time_ns() - start + 1)
                if len(times) == 200:
                    break
            print(min(times), digest(found, alive), flush=True)
        except etree.XPathError:
            print("0 error", flush=True)


if __name__ == "__main__":
    main(*sys.argv[1:])
