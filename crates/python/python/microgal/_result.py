"""What the functions return."""

import html
import importlib
import json
import math
import os
from pathlib import Path
from typing import Any

from . import _native
from ._errors import MicrogalError


class Result(dict[str, Any]):
    """A command's result, with the keys of its JSON: ``result["stations"]`` is a list of rows.

    It prints as the command's summary and shows as its report in a notebook. Those, and ``save``,
    present the result as it was computed, whatever is done to the mapping afterwards.
    """

    __module__ = "microgal"

    def __init__(self, outcome: _native.Outcome) -> None:
        super().__init__(json.loads(outcome.json()))
        self._outcome = outcome

    @property
    def limit_exceeded(self) -> bool:
        """Whether a limit of ``check`` or ``diff`` was exceeded: the command's status 1."""
        return self._outcome.limit_exceeded()

    @property
    def covariance(self) -> Any:
        """The covariance of ``stations`` in µGal², in the order of its rows.

        It is a numpy array, or a list of rows where numpy is not installed.
        """
        doubles = self._outcome.covariance()
        if doubles is None:
            message = "this result has no covariance; call adjust with covariance=True"
            raise MicrogalError(message, [(None, None, message, None)])
        size = math.isqrt(len(doubles) // 8)
        square = memoryview(doubles).cast("d", (size, size))
        try:
            return importlib.import_module("numpy").array(square)
        except ImportError:
            return square.tolist()

    def save(self, folder: str | os.PathLike[str]) -> None:
        """Write ``result.json``, a CSV file per table and ``report.html``, as ``--out`` does."""
        self._outcome.save(folder)

    def to_html(self) -> str:
        """The report, as one page."""
        return self._outcome.html()

    def to_json(self) -> str:
        """The document that ``--json`` prints."""
        return self._outcome.json().decode()

    def __repr__(self) -> str:
        return self._outcome.summary()

    def _repr_html_(self) -> str:
        # A frame keeps the report's styles and script apart from the notebook's.
        return (
            '<iframe title="microgal report" sandbox="allow-scripts" '
            'style="width: 100%; height: 48em; border: 0; resize: vertical" '
            f'srcdoc="{html.escape(self.to_html())}"></iframe>'
        )

    def __reduce__(self) -> tuple[Any, ...]:
        return _restore, (self._outcome.json(),)


def _restore(document: bytes) -> Result:
    return Result(_native.from_json(document))


class Written(dict[str, Any]):
    """What ``init`` or ``simulate`` wrote, under ``files`` and ``warnings``.

    It also stands for the project file's path: ``adjust(simulate("trial"))``.
    """

    __module__ = "microgal"

    def __init__(self, project: Path, document: str) -> None:
        super().__init__(json.loads(document))
        self.project = project

    def __fspath__(self) -> str:
        return os.fspath(self.project)
