"""Batches of rows as a lazy query."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator

import polars as pl
from polars.io.plugins import register_io_source

from polars_backbone._plugin import column


def lazy_frame(schema: pl.Schema, batches: Callable[[list[str]], Iterable[pl.DataFrame]]) -> pl.LazyFrame:
    """Each time that the query runs, `batches` gets the names of the columns that it needs. It may give more."""

    def read(
        names: list[str] | None, predicate: pl.Expr | None, limit: int | None, _batch_size: int | None
    ) -> Iterator[pl.DataFrame]:
        names = schema.names() if names is None else names
        # Rows cannot be counted without some column.
        for batch in batches(
            [*names, *([] if predicate is None else predicate.meta.root_names())] or schema.names()[:1]
        ):
            if limit is not None:
                batch = batch.head(limit)
                limit -= len(batch)
            batch = batch if predicate is None else batch.filter(predicate)
            # Selecting no columns would lose the rows too.
            yield batch.select(map(column, names)) if names else batch.drop(pl.selectors.all())
            if limit == 0:
                return

    return register_io_source(read, schema=schema, is_pure=True)
