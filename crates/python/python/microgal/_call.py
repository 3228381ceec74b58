"""Turns Python's arguments into paths, CSV text and JSON, which the engine reads and judges."""

import csv
import io
import json
import os
from collections.abc import Iterable, Mapping, Sequence
from typing import IO, Any, Protocol, TypeAlias

from ._errors import MicrogalError


class Frame(Protocol):
    """A data frame, such as that of pandas or polars."""

    @property
    def columns(self) -> Any: ...

    def __getitem__(self, column: Any, /) -> Any: ...


Path: TypeAlias = str | os.PathLike[str]
Table: TypeAlias = Frame | Mapping[str, Iterable[Any]] | Sequence[Mapping[str, Any]]
Input: TypeAlias = Path | Table | IO[str] | IO[bytes] | Iterable["Input"]

#: The keys whose values are files, so that a table in memory may take their place.
_FILE_KEYS = frozenset(
    {"readings", "ties", "stations", "control", "heights", "schedule", "legs", "path"}
    | {"table", "scale_corrections", "ocean_loading", "tide_file"}
)


class Call:
    """The inputs and options of one call."""

    def __init__(self, inputs: Iterable[Input], options: Mapping[str, Any]) -> None:
        self._tables: dict[str, bytes] = {}
        self._inputs = [path for each in inputs for path in self._paths(each)]
        self._options = self._plain(options, "")

    def packed(self) -> tuple[list[str], list[tuple[str, bytes]], str]:
        """The call as the native module takes it."""
        return self._inputs, list(self._tables.items()), json.dumps(self._options)

    def _paths(self, given: Any) -> list[str]:
        if isinstance(given, str | os.PathLike):
            return [os.fspath(given)]
        if _is_table(given):
            return [self._keep(given, "table")]
        if isinstance(given, Iterable):
            return [path for each in given for path in self._paths(each)]
        raise TypeError(f"an input is a path or a table, not {type(given).__name__}")

    def _keep(self, table: Any, stem: str) -> str:
        """Hold a table under a name that results and errors give as its file."""
        name, count = f"<{stem}>", 1
        while name in self._tables:
            count += 1
            name = f"<{stem} {count}>"
        self._tables[name] = _contents(table, name)
        return name

    def _plain(self, value: Any, key: str) -> Any:
        """The value as JSON holds it."""
        if isinstance(value, os.PathLike):
            return os.fspath(value)
        if key.rpartition(".")[2] in _FILE_KEYS and _is_table(value):
            return self._keep(value, key)
        if isinstance(value, Mapping):
            return {str(k): self._plain(v, str(k)) for k, v in value.items()}
        if value is None or isinstance(value, str):
            return value
        if isinstance(value, Iterable):
            return [self._plain(each, key) for each in value]
        return value if isinstance(value, bool) else _text(value) or str(value)


def _is_table(value: Any) -> bool:
    if isinstance(value, Mapping):
        return "path" not in value
    if isinstance(value, list | tuple):
        return bool(value) and all(_is_row(row) for row in (value[0], value[-1]))
    return isinstance(value, bytes) or hasattr(value, "columns") or hasattr(value, "read")


def _is_row(value: Any) -> bool:
    if not isinstance(value, Mapping) or "path" in value or isinstance(value, os.PathLike):
        return False
    return all(isinstance(cell, str) or not isinstance(cell, Iterable) for cell in value.values())


def _contents(table: Any, name: str) -> bytes:
    if not hasattr(table, "columns") and hasattr(table, "read"):
        table = table.read()
    if isinstance(table, str):
        return table.encode()
    if isinstance(table, bytes):
        return table
    columns = _columns(table)
    if len({len(cells) for _, cells in columns}) > 1:
        message = "the columns differ in length"
        raise MicrogalError(f"{name}: {message}", [(name, None, message, None)])
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow(header for header, _ in columns)
    writer.writerows(zip(*(map(_text, cells) for _, cells in columns), strict=True))
    return text.getvalue().encode()


def _columns(table: Any) -> list[tuple[Any, list[Any]]]:
    if isinstance(table, Mapping):
        return [(header, list(cells)) for header, cells in table.items()]
    if isinstance(table, list | tuple):
        headers = dict.fromkeys(header for row in table for header in row)
        return [(header, [row.get(header) for row in table]) for header in headers]
    # A named index of pandas holds data, such as the stations or the times.
    index = getattr(getattr(table, "index", None), "names", ())
    if any(level is not None and level not in table.columns for level in index):
        table = table.reset_index()
    return [(header, list(table[header])) for header in table.columns]


def _text(cell: Any) -> str:
    """A cell as CSV has it. A missing value is empty, and 101.0 is the station 101."""
    if isinstance(cell, str):
        return cell
    text = cell.isoformat() if hasattr(cell, "isoformat") else str(cell)
    return "" if text in ("None", "nan", "NaN", "NaT", "<NA>") else text.removesuffix(".0")
