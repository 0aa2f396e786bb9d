"""Rewrites XPath and SQL into cheaper queries with the same answer.

    meta = qopt.infer("shop.xml")
    meta.optimize("//item/name")

    meta = qopt.infer(sqlite3.connect("shop.db"))
    meta.optimize("SELECT ... WHERE t.name = ?", ["color"])
"""
from ._diagnostics import (CheckError, Diagnostic, Error, Explanation,
                           NeverMatchesWarning, QoptWarning)
from ._library import VERSION as __version__
from ._meta import MetaLevel, infer, load
from ._xpath import XPath

__all__ = ["CheckError", "Diagnostic", "Error", "Explanation", "MetaLevel",
           "NeverMatchesWarning", "QoptWarning", "XPath", "__version__",
           "infer", "load"]
