"""Adjusts relative-gravimeter readings into gravity values with honest errors.

There is a function for each command. Its inputs are one project file, or any data files, folders,
patterns and tables in memory. Its keywords are the keys of the project file and the command's
options, and override the file::

    result = microgal.adjust("project.toml", drift="linear")
    pandas.DataFrame(result["stations"])
    result.save("result")
"""

import io
import json
from collections.abc import Mapping
from typing import Any

from . import _native
from ._call import Call, Input, Path
from ._errors import Diagnostic, MicrogalError
from ._result import Result, Written

__all__ = [
    "Diagnostic",
    "MicrogalError",
    "Result",
    "Written",
    "adjust",
    "check",
    "compare_meters",
    "diff",
    "gradient",
    "init",
    "load",
    "plan",
    "pressure_test",
    "read",
    "runs",
    "simulate",
    "tide",
]

__version__: str = _native.VERSION


def _run(command: str, inputs: tuple[Input, ...], options: Mapping[str, Any]) -> Result:
    return Result(_native.run(command, Call(inputs, options).packed()))


def adjust(
    *inputs: Input,
    save_design: Path | None = None,
    save_covariance: Path | None = None,
    covariance: bool = False,
    **options: Any,
) -> Result:
    """Adjust a network by least squares, over one campaign or many.

    ``save_design`` is a folder for the design matrix, its rows and its columns, and
    ``save_covariance`` a CSV file for the stations' covariance. That, or ``covariance=True``,
    also keeps the matrix for ``Result.covariance``.
    """
    keep = covariance or save_covariance is not None
    outcome = _native.adjust(Call(inputs, options).packed(), save_design is not None, keep)
    if save_design is not None:
        outcome.save_design(save_design)
    if save_covariance is not None:
        outcome.save_covariance(save_covariance)
    return Result(outcome)


def read(*inputs: Input, **options: Any) -> Result:
    """Give the readings of field files as one table."""
    return _run("read", inputs, options)


def runs(*inputs: Input, **options: Any) -> Result:
    """Compute the classical ledger of each run; ``scheme`` overrides what is recognised."""
    return _run("runs", inputs, options)


def gradient(*inputs: Input, **options: Any) -> Result:
    """Compute vertical gradients from readings with ``height_m``."""
    return _run("gradient", inputs, options)


def pressure_test(*inputs: Input, **options: Any) -> Result:
    """Find each meter's pressure coefficient from chamber readings."""
    return _run("pressure-test", inputs, options)


def compare_meters(*inputs: Input, **options: Any) -> Result:
    """Adjust each meter alone and compare the station values."""
    return _run("compare-meters", inputs, options)


def check(*inputs: Input, **options: Any) -> Result:
    """Find the ties to measure again. ``limit_exceeded`` says whether there are any."""
    return _run("check", inputs, options)


def plan(*inputs: Input, **options: Any) -> Result:
    """Predict the precision of a ``schedule``, or propose ``extra_days`` or a ``replan``."""
    return _run("plan", inputs, options)


def tide(*inputs: Input, **options: Any) -> Result:
    """Compute the tide at a table of times and places, or over a span at one place.

    ``from`` is a word of Python's, so the span starts at ``from_``.
    """
    return _run("tide", inputs, {key.removesuffix("_"): value for key, value in options.items()})


def diff(old: Path | Mapping[str, Any], new: Path | Mapping[str, Any], **options: Any) -> Result:
    """Compare two results, each a ``Result``, a JSON file or a saved folder."""
    pair = [io.StringIO(json.dumps(r)) if isinstance(r, Mapping) else r for r in (old, new)]
    return Result(_native.diff(Call(pair, options).packed()))


def load(path: Path) -> Result:
    """Load a stored result: a JSON file, or a saved folder."""
    return Result(_native.load(path))


def init(*inputs: Input, out: Path = "project.toml", **options: Any) -> Written:
    """Write a commented project file for the inputs. No file is overwritten."""
    return Written(*_native.init(Call(inputs, options).packed(), out))


def simulate(out: Path, **options: Any) -> Written:
    """Write a simulated project and its ``truth.csv`` into the folder ``out``."""
    return Written(*_native.simulate(Call((), options).packed(), out))
