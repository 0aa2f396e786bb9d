"""A stand-in for lxml.etree.XPath."""
import importlib
import numbers
import re
import warnings
from typing import Any, Iterable, Iterator

from ._contexts import make_context_test
from ._diagnostics import Error, QoptWarning
from ._meta import MetaLevel

LITERAL = re.compile(r"""'[^']*'|"[^"]*\"""")
VARIABLE = re.compile(r"\$([^\s$()\[\]/|,=!<>+*@]+)")
ID_CALL = re.compile(r"(?<![\w:])id\s*\(")
SCALARS = (str, bytes, int, float, type(None), numbers.Number)


class XPath:
    """Runs a rewrite on documents that `meta` checked, else the original.

    `context` is a path of names, such as "//item", to the elements on which it
    will be called. A relative path then gains too. On any other element, the
    original runs. The other arguments, the results and the exceptions are
    lxml's.
    """

    def __init__(self, path: str | bytes, meta: MetaLevel, *,
                 namespaces: Any = None, extensions: Any = None,
                 regexp: bool = True, smart_strings: bool = True,
                 context: str | None = None) -> None:
        etree = importlib.import_module("lxml.etree")
        # These are read more than once.
        if isinstance(namespaces, Iterator):
            namespaces = list(namespaces)
        if isinstance(extensions, Iterator):
            extensions = list(extensions)
        options = dict(namespaces=namespaces, extensions=extensions,
                       regexp=regexp, smart_strings=smart_strings)
        self._is_safe = meta._checked.takes_rewrites
        self._original = self._rewrite = self._last = etree.XPath(
            path, **options)
        self.path: str = self._original.path
        self.rewritten = self.path
        self._in_context = None if context is None else etree.XPath(
            make_context_test(context), namespaces=namespaces, regexp=False)
        code = LITERAL.sub("''", self.path)
        self._variables = frozenset(VARIABLE.findall(code))
        # An extension may replace a function that qopt takes as standard, and
        # id() still finds an element that was removed from its document.
        if replaces_plain_names(extensions) or ID_CALL.search(code):
            return
        try:
            rewritten = meta.optimize(
                self.path, language="xpath", target="libxml2", context=context,
                namespaces=read_namespaces(etree, namespaces))
            if rewritten != self.path:
                self._rewrite = etree.XPath(rewritten, **options)
                self.rewritten = rewritten
        except (Error, etree.XPathSyntaxError) as error:
            # What libxml2 takes, a stand-in must take.
            warnings.warn(f"left as it is: {error}", QoptWarning, 2)

    def __call__(self, /, _etree_or_element: Any, **variables: Any) -> Any:
        chosen = self._original
        # The rewrite may have lost the part in which a variable is missing.
        if (self._rewrite is not chosen and self._is_safe(_etree_or_element)
                and self._variables.issubset(variables)
                and all(map(self._is_described, variables.values()))
                and (self._in_context is None
                     or self._in_context(_etree_or_element))):
            chosen = self._rewrite
        self._last = chosen
        return chosen(_etree_or_element, **variables)

    def evaluate(self, /, _eval_arg: Any, **variables: Any) -> Any:
        """The same as a call, as in lxml before version 5."""
        return self(_eval_arg, **variables)

    def _is_described(self, value: object) -> bool:
        """A variable may bring in nodes of another document."""
        if isinstance(value, (list, tuple)):
            return all(map(self._is_safe, value))
        return isinstance(value, SCALARS) or self._is_safe(value)

    @property
    def error_log(self) -> Any:
        return self._last.error_log

    def __repr__(self) -> str:
        return self.path


def decode(text: str | bytes | bytearray) -> str:
    return text if isinstance(text, str) else text.decode()


def read_namespaces(etree: Any, namespaces: Any) -> dict[str, str]:
    """Of what lxml has accepted, the prefixes that a query can use."""
    pairs: Iterable[Any] = (namespaces.items() if isinstance(namespaces, dict)
                            else namespaces or ())
    bound = {}
    for prefix, uri in pairs:
        try:
            if etree.QName(prefix).localname == decode(prefix) != "xml":
                bound[decode(prefix)] = decode(uri)
        except ValueError:
            continue
    return bound


def replaces_plain_names(extensions: Any) -> bool:
    tables = [extensions] if isinstance(extensions, dict) else extensions or []
    return any(not uri for table in tables for (uri, _), _ in table.items())
