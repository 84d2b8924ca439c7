"""Which cells of a matrix are edges."""

from __future__ import annotations

from collections.abc import Iterable

import polars as pl

_SOURCE, _TARGET, _WEIGHT = pl.col("source"), pl.col("target"), pl.col("weight")
#: The two halves of a computed matrix can differ in their last digits.
_TOLERANCE = 1e-13

IS_EDGE = (_WEIGHT != 0) & _WEIGHT.cast(pl.Float64).is_not_nan()
IS_IN_UPPER_HALF = _SOURCE <= _TARGET


def is_symmetric(batches: Iterable[pl.DataFrame], tolerance: float = _TOLERANCE) -> bool:
    """Freivalds' check, whose memory follows the nodes: the matrix and its transpose do the same to a random vector."""

    def product(cells: pl.DataFrame, node: pl.Expr, other: pl.Expr, sign: int) -> pl.DataFrame:
        terms = _WEIGHT.cast(pl.Float64) * (1 + other.hash() / 2.0**64)
        return cells.filter(_SOURCE != _TARGET).select(node=node, gap=terms * sign, size=terms.abs())

    sums = pl.DataFrame()
    for cells in batches:
        parts = [sums, product(cells, _SOURCE, _TARGET, 1), product(cells, _TARGET, _SOURCE, -1)]
        sums = pl.concat(parts, how="diagonal").group_by("node").sum()
    return sums.is_empty() or bool((sums["gap"].abs() <= tolerance * sums["size"]).all())
