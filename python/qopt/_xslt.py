"""A stand-in for lxml.etree.XSLT."""
import copy
import warnings
from typing import Any, Iterator

from lxml import etree

from ._diagnostics import Diagnostic, Error, QoptWarning
from ._documents import find_top, is_root, make_document
from ._library import locked_lib, take_diagnostics
from ._meta import MetaLevel, Optimizer, describe_samples, make_settings
from ._sheets import LeftAlone, compile_rewrite


def get_element(tree: Any) -> Any:
    return tree.getroot() if isinstance(tree, etree._ElementTree) else tree


class XSLT(etree.XSLT):  # type: ignore[misc]
    """Runs a rewrite of the stylesheet, with lxml's arguments and results.

    With `meta`, it checks each document, and runs the original on one that is
    not as described. `samples` tell only which rewrites pay.
    """

    #: The text of the new main file, or None if nothing has changed.
    rewritten: str | None = None
    #: The warnings of the optimizer, and with `explain` its remarks.
    diagnostics: tuple[Diagnostic, ...] = ()
    #: Whether the last result came from the rewrite.
    ran_rewrite = False
    _rewrite: Any = None

    def __init__(self, xslt_input: Any, meta: MetaLevel | None = None, *,
                 extensions: Any = None, regexp: bool = True,
                 access_control: Any = None, samples: object = None,
                 always: bool = False, explain: bool = False) -> None:
        if not isinstance(meta, MetaLevel | None):
            raise TypeError("meta is what qopt.infer() or qopt.load() gives")
        # It is read more than once.
        if isinstance(extensions, Iterator):
            extensions = list(extensions)
        options = dict(extensions=extensions, regexp=regexp,
                       access_control=access_control)
        super().__init__(xslt_input, **options)
        self._meta = meta
        self._options = options
        self._source = copy.copy(get_element(xslt_input))
        optimizer = Optimizer(make_settings(dict(
            language="xslt", target="libxml2", includes=True, always=always,
            explain=explain, **describe_samples(samples))), None,
            meta._base if meta else None)
        try:
            done, self._rewrite = compile_rewrite(get_element(xslt_input),
                                                  optimizer, options)
        except (Error, LeftAlone, etree.LxmlError) as error:
            # What libxslt takes, a stand-in must take.
            warnings.warn(f"left as it is: {error}", QoptWarning, 2)
            return
        self.diagnostics = done.diagnostics
        self.rewritten = done.text if done.changed else None

    def _takes_rewrite(self, document: Any) -> bool:
        # lxml lends any other element a root, which keys do not find.
        top = find_top(document)
        if top is None or top is not get_element(document) or not is_root(top):
            return False
        if self._meta is None:
            return True
        # The tree may have changed since any earlier check.
        tree = make_document(top)
        return tree is not None and not take_diagnostics(
            locked_lib.qopt_check(self._meta._base.handle, tree.source, 1))

    def _is_final(self) -> bool:
        """Whether the rewrite's last run stands.

        A log that names lines must name the user's, so the original runs after
        it, unless that would call the host's functions twice.
        """
        return bool(self._options["extensions"]) or not any(
            entry.line > 0 for entry in self._rewrite.error_log)

    def __call__(self, /, _input: Any, *, profile_run: bool = False,
                 **parameters: Any) -> Any:
        if (self._rewrite is not None and not profile_run
                and self._takes_rewrite(_input)):
            self.ran_rewrite = True
            try:
                result = self._rewrite(_input, **parameters)
                if self._is_final():
                    return result
            except etree.XSLTApplyError:
                if self._is_final():
                    raise
        self.ran_rewrite = False
        return super().__call__(_input, profile_run=profile_run, **parameters)

    @property
    def error_log(self) -> Any:
        if self.ran_rewrite:
            return self._rewrite.error_log
        return super().error_log

    def __copy__(self) -> "XSLT":
        """The rewrite is shared, since its includes are in no file."""
        clone: XSLT = type(self).__new__(type(self))
        etree.XSLT.__init__(clone, self._source, **self._options)
        clone.__dict__ = {**vars(self), "ran_rewrite": False}
        return clone

    def __deepcopy__(self, memo: object) -> "XSLT":
        return self.__copy__()
