"""The exceptions of this package."""

import importlib
import warnings
from collections.abc import Iterable
from types import ModuleType

from polars.exceptions import ColumnNotFoundError, ComputeError

#: How a notice starts if the result may be wrong, so that `--quiet` does not hide it.
WARNING = "Warning: "


class BackboneError(ComputeError):
    """A file could not be read or written, or holds data that cannot be used.

    The message names the file or column, the offending value, and the remedy.
    """

    __module__ = "polars_backbone"


class BackboneWarning(UserWarning):
    """Something that was detected, guessed or left out, which the command prints as a notice."""

    __module__ = "polars_backbone"


class MissingColumnError(BackboneError, ColumnNotFoundError):
    """A table lacks a column. Polars users may catch it under Polars' own name."""


class OnlyPolarsError(BackboneError):
    """A file has a type that the job lacks, so Polars must read it."""


def need_extra(module: str, extra: str, subject: str = "this") -> ModuleType:
    """Imports an optional dependency, or says how to install it."""
    try:
        return importlib.import_module(module)
    except ImportError as error:
        raise ImportError(
            f'{subject} needs {module}; install it with: pip install "polars-backbone[{extra}]"'
        ) from error


def warn(notices: Iterable[str]) -> None:
    """For a public function, whose caller the warnings point at."""
    for notice in notices:
        warnings.warn(notice, BackboneWarning, stacklevel=3)
