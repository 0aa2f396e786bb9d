"""Rewrites XPath and SQL into cheaper queries with the same answer.

    meta = qopt.infer("shop.xml")
    meta.optimize("//item/name")

    meta = qopt.infer(sqlite3.connect("shop.db"))
    meta.optimize("SELECT ... WHERE t.name = ?", ["color"])

    connection = qopt.connect(sqlite3.connect("shop.db"))
"""
import importlib
import typing

from ._diagnostics import (CheckError, Diagnostic, Error, Explanation,
                           NeverMatchesWarning, QoptWarning)
from ._hooks import Hook, hook_django, hook_sqlalchemy
from ._jit import Report, StatementReport
from ._library import VERSION as __version__
from ._lint import LintReport, lint
from ._meta import MetaLevel, infer, load
from ._projection import iterfind, parse
from ._wrapper import connect
from ._xpath import XPath

if typing.TYPE_CHECKING:
    from ._schematron import Schematron
    from ._xslt import XSLT

__all__ = ["CheckError", "Diagnostic", "Error", "Explanation", "LintReport",
           "MetaLevel", "NeverMatchesWarning", "QoptWarning", "XPath",
           "__version__", "infer", "lint", "load"]
__all__ += ["Schematron", "XSLT", "iterfind", "parse"]
__all__ += ["Hook", "Report", "StatementReport", "connect", "hook_django",
            "hook_sqlalchemy"]


def __getattr__(name: str) -> object:
    """Imports the classes that derive from lxml's at their first use."""
    if name not in ("Schematron", "XSLT"):
        raise AttributeError(f"module 'qopt' has no attribute {name!r}")
    try:
        importlib.import_module("lxml.etree")
    except ImportError:
        # `from qopt import *` works without lxml.
        def refuse(*_arguments: object, **_keywords: object) -> None:
            raise ImportError(f"qopt.{name} needs lxml")
        return refuse
    return getattr(importlib.import_module("._" + name.lower(), __name__),
                   name)
