"""What qopt says: as data, as exceptions and as warnings."""
import dataclasses
import os
import sys
import warnings
from typing import Sequence


@dataclasses.dataclass(frozen=True)
class Diagnostic:
    """One message. `line` and `column` count from 1, and 0 is no place."""

    severity: str
    name: str
    message: str
    pass_name: str
    file: str
    rendered: str = dataclasses.field(repr=False)
    line: int
    column: int

    def __str__(self) -> str:
        return self.rendered.rstrip("\n")


@dataclasses.dataclass(frozen=True)
class Explanation:
    """A query's rewrite, with a remark on each step made or held back."""

    text: str
    changed: bool
    diagnostics: tuple[Diagnostic, ...]

    def __str__(self) -> str:
        return "\n".join([*map(str, self.diagnostics), self.text])


class Error(Exception):
    """Bad input, or a file or database that cannot be read."""

    def __init__(self, diagnostics: Sequence[Diagnostic]) -> None:
        super().__init__(diagnostics)
        self.diagnostics = tuple(diagnostics)

    def __str__(self) -> str:
        return "\n".join(map(str, self.diagnostics))


class CheckError(Error):
    """The data is not as its description says, or could not be checked."""


class QoptWarning(UserWarning):
    """Any warning of qopt's."""


class NeverMatchesWarning(QoptWarning):
    """A query, or a part of one, that can match nothing."""


def issue_warnings(diagnostics: Sequence[Diagnostic]) -> None:
    """Warns in the name of the first caller outside this package."""
    for each in diagnostics:
        if each.severity != "warning":
            continue
        frame, level = sys._getframe(), 1
        while frame.f_back and (os.path.dirname(frame.f_code.co_filename)
                                == os.path.dirname(__file__)):
            frame, level = frame.f_back, level + 1
        warnings.warn(str(each), NeverMatchesWarning
                      if each.name == "never-matches" else QoptWarning, level)
