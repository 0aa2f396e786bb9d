"""Rewrites a stylesheet that is an lxml tree, and compiles the result.

Wherever lxml might see other text than qopt has seen, this gives up.
"""
import ctypes
import itertools
import os
import urllib.parse
from typing import Any, Iterable, Mapping

from lxml import etree

from ._diagnostics import Explanation
from ._library import Source, lib, take_result
from ._meta import Optimizer

LINKS = [f"{{http://www.w3.org/1999/XSL/Transform}}{name}"
         for name in ("include", "import")]


class LeftAlone(Exception):
    """Says why only the original is safe."""


def find_path(url: str) -> str:
    """The file that libxml2 opens for a URL: as written, or else unescaped."""
    for scheme in ("file://localhost", "file://", "file:",
                   "string://__STRING__XSLT__/"):
        url = url.removeprefix(scheme)
    if not os.path.exists(url):
        url = urllib.parse.unquote(url, errors="surrogateescape")
    return os.path.abspath(url)


class ChangedFiles(etree.Resolver):  # type: ignore[misc]
    """Serves the rewritten includes, until the stylesheet is compiled."""

    def __init__(self, files: Mapping[str, bytes]) -> None:
        self.files = files
        self.served: set[str] = set()

    def resolve(self, url: str, _public_id: str, context: Any) -> Any:
        path = find_path(url) if self.files and url else ""
        if path not in self.files:
            return None
        self.served.add(path)
        return self.resolve_string(self.files[path], context, base_url=url)


def list_nodes(root: Any) -> Iterable[object]:
    for node in root.iter():
        yield (node.tag, node.text or "", node.items(),
               "" if node is root else node.tail or "")


def run_optimizer(optimizer: Optimizer, path: str,
                  text: bytes) -> tuple[Explanation, dict[str, bytes]]:
    """The new main file, and the includes that changed."""
    source = Source(os.fsencode(path), text, len(text))
    result = lib.qopt_optimize_source(optimizer.handle, ctypes.byref(source))
    files = {}
    for index in itertools.count():
        file = lib.qopt_result_file(result, index)
        if not file.name:
            break
        files[os.fsdecode(file.name)] = ctypes.string_at(file.bytes, file.size)
    return take_result(result), files


def choose_parser(root: Any) -> Any:
    """A parser for the rewrite. lxml asks its resolvers for other files."""
    own = root.getroottree().parser
    # Only its text tells whether the set of resolvers is empty.
    if own is None or repr(own.resolvers) == "set()":
        # libxslt reads includes in this way.
        return etree.XMLParser(attribute_defaults=True, resolve_entities=True)
    if next(root.iterchildren(*LINKS), None) is not None:
        raise LeftAlone("the parser's resolvers may supply its includes")
    return own.copy()


def compile_rewrite(root: Any, optimizer: Optimizer,
                    options: Mapping[str, Any]) -> tuple[Explanation, Any]:
    """What qopt makes of `root`, and an etree.XSLT, or None for no change."""
    url = root.getroottree().docinfo.URL
    parser = choose_parser(root)
    text = etree.tostring(root, encoding="utf-8", with_tail=False)
    done, files = run_optimizer(
        optimizer, find_path(url) if url else "<stylesheet>", text)
    if not done.changed:
        return done, None
    again = etree.fromstring(text, parser)
    if (etree.tostring(again, encoding="utf-8") != text
            or list(list_nodes(again)) != list(list_nodes(root))):
        raise LeftAlone("its tree does not read back from its text")
    resolver = ChangedFiles(files)
    parser.resolvers.add(resolver)
    compiled = etree.XSLT(
        etree.fromstring(done.text.encode(), parser, base_url=url), **options)
    if resolver.served != set(files):
        raise LeftAlone("lxml finds its includes in other places")
    resolver.files = {}
    return done, compiled
