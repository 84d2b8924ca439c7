"""Calls the Rust expressions."""

from __future__ import annotations

import re
import signal
from collections.abc import Callable, Sequence
from typing import Any, TypeVar

import polars as pl
import polars.selectors as cs
from polars.plugins import register_plugin_function

from polars_backbone import _native
from polars_backbone._errors import BackboneError

Result = TypeVar("Result")

#: What Polars puts before the message of an expression that fails.
FAILED = "the plugin failed with message: "


def column(name: str) -> pl.Expr:
    """The column of exactly this name. `pl.col` would read `*` and `^a.*$` as patterns."""
    if name == "*" or re.fullmatch(r"\^.*\$", name, re.DOTALL):
        return cs.by_name(name).as_expr()
    return pl.col(name)


def call(function: str, inputs: Sequence[pl.Expr], arguments: dict[str, Any], **flags: bool) -> pl.Expr:
    return register_plugin_function(
        plugin_path=_native.__file__,
        function_name=function,
        args=inputs,
        kwargs=arguments,
        pass_name_to_apply=True,
        **flags,
    )


def message_of(error: BaseException) -> str:
    """Without what Polars puts around it."""
    return str(error).removeprefix(FAILED).partition("\n\n")[0]


def run(query: Callable[[], Result]) -> Result:
    """Runs a query, and raises what our expressions refuse as our own error.

    After Ctrl-C, this is also where Python gets to replace their failure with `KeyboardInterrupt`.
    """
    handler = signal.getsignal(signal.SIGINT)
    try:
        # Only running a handler of the program's own shows whether it wants the work to stop.
        is_custom = callable(handler) and handler is not signal.default_int_handler
        return _native.interruptible(query) if is_custom else query()
    except pl.exceptions.ComputeError as error:
        if not str(error).startswith(FAILED):
            raise
        raise BackboneError(message_of(error)) from None
