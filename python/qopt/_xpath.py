"""A stand-in for lxml.etree.XPath."""
import importlib
import warnings
from typing import Any, Mapping

from ._diagnostics import Error, QoptWarning
from ._meta import MetaLevel


class XPath:
    """Runs a rewrite on documents that `meta` checked, else the original.

    The other arguments, the results and the exceptions are lxml's.
    """

    def __init__(self, path: str | bytes, meta: MetaLevel, *,
                 namespaces: Mapping[str, str] | None = None,
                 extensions: Any = None, regexp: bool = True,
                 smart_strings: bool = True) -> None:
        etree = importlib.import_module("lxml.etree")
        options = dict(namespaces=namespaces, extensions=extensions,
                       regexp=regexp, smart_strings=smart_strings)
        self._meta = meta
        self._original = self._rewrite = etree.XPath(path, **options)
        self.path: str = self._original.path
        self.rewritten = self.path
        try:
            # An extension may replace a function that qopt takes as standard.
            if not replaces_plain_names(extensions):
                self.rewritten = meta.optimize(
                    self.path, language="xpath", target="libxml2",
                    namespaces=dict(namespaces or {}))
        except Error as error:
            # What libxml2 takes, a stand-in must take.
            warnings.warn(f"left as it is: {error}", QoptWarning, 2)
        if self.rewritten != self.path:
            self._rewrite = etree.XPath(self.rewritten, **options)
        self._last = self._original

    def __call__(self, _etree_or_element: Any, **variables: Any) -> Any:
        # A variable may bring in nodes of another document.
        described = self._meta.is_checked(_etree_or_element) and all(
            isinstance(value, (str, bytes, int, float))
            or self._meta.is_checked(value) for value in variables.values())
        chosen = self._last = self._rewrite if described else self._original
        return chosen(_etree_or_element, **variables)

    @property
    def error_log(self) -> Any:
        return self._last.error_log

    def __repr__(self) -> str:
        return self.path


def replaces_plain_names(extensions: Any) -> bool:
    tables = [extensions] if isinstance(extensions, dict) else extensions or []
    return any(not uri for table in tables for uri, _ in table)
