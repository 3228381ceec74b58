"""The exception for a wrong input or call."""

from collections.abc import Iterable
from typing import NamedTuple


class Diagnostic(NamedTuple):
    """One thing that is wrong. In a table in memory, the header is line 1."""

    file: str | None
    line: int | None
    message: str
    excerpt: str | None


class MicrogalError(ValueError):
    """The input or the call is wrong: what the command ends with status 2.

    ``diagnostics`` lists the flaws found, and ``file`` and ``line`` are those of the first.
    """

    __module__ = "microgal"

    def __init__(
        self,
        message: str,
        diagnostics: Iterable[tuple[str | None, int | None, str, str | None]] = (),
    ) -> None:
        super().__init__(message)
        self.diagnostics = [Diagnostic(*flaw) for flaw in diagnostics]
        self.file = self.diagnostics[0].file if self.diagnostics else None
        self.line = self.diagnostics[0].line if self.diagnostics else None
