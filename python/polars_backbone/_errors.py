"""The exceptions of this package."""

import importlib
import inspect
import traceback
import warnings
from collections.abc import Callable, Iterable
from functools import wraps
from itertools import takewhile
from types import ModuleType
from typing import ParamSpec, TypeVar

from polars.exceptions import ColumnNotFoundError, ComputeError

from polars_backbone._spelling import calling, for_python

Arguments = ParamSpec("Arguments")
Result = TypeVar("Result")

#: How a notice starts if the result may be wrong, so that `--quiet` does not hide it.
WARNING = "Warning: "


class BackboneError(ComputeError):
    """A file could not be read or written, or holds data that cannot be used.

    The message names the file or column, the offending value, and the remedy. It is a kind of
    Polars' `ComputeError`.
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


def naming_arguments(function: Callable[Arguments, Result]) -> Callable[Arguments, Result]:
    """For a public function that reads files, since the readers' messages name the command's flags."""

    @wraps(function)
    def call(*args: Arguments.args, **kwargs: Arguments.kwargs) -> Result:
        with calling(function.__name__):
            try:
                return function(*args, **kwargs)
            except (BackboneError, ValueError) as error:
                if (message := for_python(str(error))) != str(error):
                    error.args = (message,)
                raise

    return call


def warn(notices: Iterable[str]) -> None:
    """For a public function, whose caller the warnings point at."""
    modules = (frame.f_globals.get("__name__", "") for frame, _ in traceback.walk_stack(inspect.currentframe()))
    depth = len(list(takewhile(lambda module: module.startswith("polars_backbone."), modules)))
    for notice in notices:
        warnings.warn(for_python(notice.removeprefix(WARNING)), BackboneWarning, stacklevel=depth + 1)
