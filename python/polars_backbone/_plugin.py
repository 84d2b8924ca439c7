"""How we plug into Polars: as Rust expressions, and as a source of batches."""

from __future__ import annotations

import re
import signal
from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import Any, TypeVar

import polars as pl
import polars.selectors as cs
from polars.io.plugins import register_io_source
from polars.plugins import register_plugin_function

from polars_backbone import _native
from polars_backbone._errors import BackboneError, MessageError
from polars_backbone._messages import Message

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


def message_of(error: BaseException) -> Message:
    """Without what Polars puts around the message of an expression."""
    if isinstance(error, MessageError):
        return error.message
    text = str(error).removeprefix(FAILED).partition("\n\n")[0]
    ours = _native.last_failure()
    return ours if ours is not None and str(ours) == text else Message(text)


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


def lazy_frame(schema: pl.Schema, batches: Callable[[list[str]], Iterable[pl.DataFrame]]) -> pl.LazyFrame:
    """Each time that the query runs, `batches` gets the names of the columns that it needs. It may give more."""

    def read(
        names: list[str] | None, predicate: pl.Expr | None, limit: int | None, _batch_size: int | None
    ) -> Iterator[pl.DataFrame]:
        if names is None:
            names = schema.names()
        needed = names if predicate is None else [*names, *predicate.meta.root_names()]
        # Rows cannot be counted without some column.
        for batch in batches(needed or schema.names()[:1]):
            if limit is not None:
                batch = batch.head(limit)
                limit -= len(batch)
            if predicate is not None:
                batch = batch.filter(predicate)
            # Selecting no columns would lose the rows too.
            yield batch.select(map(column, names)) if names else pl.DataFrame(height=len(batch))
            if limit == 0:
                return

    return register_io_source(read, schema=schema, is_pure=True)
