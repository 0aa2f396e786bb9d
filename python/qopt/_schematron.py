"""A stand-in for lxml.isoschematron.Schematron."""
from typing import Any

from lxml import isoschematron

from ._meta import MetaLevel
from ._xslt import XSLT


class Schematron(isoschematron.Schematron):  # type: ignore[misc]
    """Validates as lxml does, with a rewrite of the compiled stylesheet.

    So reports, logs and `validator_xslt` are the same. `meta`, which may also
    be the second argument, and `samples` are as for XSLT.
    """

    def __init__(self, etree: Any = None, *arguments: Any,
                 meta: MetaLevel | None = None, samples: object = None,
                 always: bool = False, explain: bool = False,
                 **keywords: Any) -> None:
        if arguments and isinstance(arguments[0], MetaLevel):
            meta, arguments = arguments[0], arguments[1:]
        compiled = []
        compile_schema: Any = getattr(self, "_compile")

        def compile_and_keep(schema: Any, **parameters: Any) -> Any:
            compiled.append(compile_schema(schema, **parameters))
            return compiled[-1]

        self._compile = compile_and_keep
        super().__init__(etree, *arguments, **keywords)
        self._compile = compile_schema
        #: What runs: see its `rewritten`, `diagnostics` and `ran_rewrite`.
        self.xslt = self._validator = XSLT(
            compiled[-1], meta, samples=samples, always=always,
            explain=explain)
