"""Which cells of a matrix are edges."""

from __future__ import annotations

from collections.abc import Iterable

import polars as pl

_SOURCE, _TARGET, _WEIGHT = pl.col("source"), pl.col("target"), pl.col("weight")
#: The two halves of a computed matrix can differ in their last digits.
_DOUBLE, _SINGLE = 1e-13, 1e-6

IS_EDGE = (_WEIGHT != 0) & _WEIGHT.cast(pl.Float64).is_not_nan()
IS_IN_UPPER_HALF = _SOURCE <= _TARGET


def _could_be_single(weights: pl.Series) -> bool:
    """Single precision is printed either exactly, or with nine digits at most."""
    is_short = (weights - weights.round_sig_figs(9)).abs() <= _DOUBLE * weights.abs()
    return bool((is_short | (weights.cast(pl.Float32).cast(pl.Float64) == weights)).all())


def is_symmetric(batches: Iterable[pl.DataFrame], *, is_single: bool = False) -> bool:
    """Freivalds' check, whose memory follows the nodes: the matrix and its transpose do the same to a random vector."""

    def product(cells: pl.DataFrame, node: pl.Expr, other: pl.Expr, sign: int) -> pl.DataFrame:
        terms = _WEIGHT.cast(pl.Float64) * (1 + other.hash() / 2.0**64)
        return cells.filter(_SOURCE != _TARGET).select(node=node, gap=terms * sign, size=terms.abs())

    sums, has_fractions, has_few_digits = pl.DataFrame(), False, True
    for cells in batches:
        weights = cells["weight"].cast(pl.Float64)
        has_fractions |= bool((weights % 1 > 0).any())
        has_few_digits = has_few_digits and _could_be_single(weights)
        parts = [sums, product(cells, _SOURCE, _TARGET, 1), product(cells, _TARGET, _SOURCE, -1)]
        sums = pl.concat(parts, how="diagonal").group_by("node").sum()
    tolerance = _SINGLE if is_single or (has_fractions and has_few_digits) else _DOUBLE
    return sums.is_empty() or bool((sums["gap"].abs() <= tolerance * sums["size"]).all())
