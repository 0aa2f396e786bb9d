"""The linter."""
import ctypes
import dataclasses
import os
from typing import Mapping, Sequence

from ._diagnostics import Diagnostic
from ._library import Source, c_options, c_string, encode, lib, make_array
from ._meta import MetaLevel, Path, finish, make_settings


@dataclasses.dataclass(frozen=True)
class LintReport:
    """What the linter found. A warning's name is that of its check."""

    diagnostics: tuple[Diagnostic, ...]
    checked: int
    expressions: int
    summary: str

    @property
    def warnings(self) -> tuple[Diagnostic, ...]:
        return tuple(each for each in self.diagnostics
                     if each.severity == "warning")

    def __str__(self) -> str:
        return "\n".join([*map(str, self.diagnostics), self.summary])


def lint(*files: Path, text: str | None = None,
         meta: MetaLevel | Path | Sequence[Path] | None = None,
         schema: Path | None = None, language: str | None = None,
         target: str | None = None, std: str | None = None,
         root: str | None = None,
         namespaces: Mapping[str, str] | None = None,
         context: str | None = None, each_line: bool = False,
         checks: str | None = None, ignore_names: str | Sequence[str] = (),
         baseline: Path | None = None, write_baseline: Path | None = None,
         fix: bool = False, explain: bool = False) -> LintReport:
    """Checks files, or the `text` of one. Keywords are as in qopt-lint.

    Raises Error if a file, a schema or an option cannot be read.
    """
    sources = [Source(c_string(os.fspath(each)), None, 0) for each in files]
    if text is not None:
        sources.append(Source(b"<query>", encode(text), len(encode(text))))
    loaded = meta if isinstance(meta, MetaLevel) else None
    if loaded:
        target = target or str(loaded._options["target"] or "") or None
        if not files:
            language = language or str(loaded._options["language"])
    settings = make_settings(dict(
        meta=(None if isinstance(meta, MetaLevel) else meta
              if meta is None or isinstance(meta, (str, os.PathLike))
              else list(meta)),
        ignore_name=(ignore_names if isinstance(ignore_names, str)
                     else list(ignore_names)),
        schema=schema, language=language, target=target, std=std, root=root,
        namespaces=namespaces, context=context, each_line=each_line,
        checks=checks, baseline=baseline, write_baseline=write_baseline,
        fix=fix, explain=explain))
    with c_options(settings) as options:
        result = lib.qopt_lint(options, loaded and loaded._base.handle,
                               *make_array(Source, sources))
    total = ctypes.c_size_t()
    checked = lib.qopt_result_checked(result, ctypes.byref(total))
    done = finish(result, loaded._connection if loaded else None)
    return LintReport(done.diagnostics, checked, total.value, done.text)
