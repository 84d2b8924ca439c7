"""Which cells of a matrix are edges."""

from __future__ import annotations

from collections.abc import Iterable

import polars as pl

_SOURCE = pl.col("source")
_TARGET = pl.col("target")
_WEIGHT = pl.col("weight")
#: The two halves of a computed matrix can differ in their last digits, by this share in each precision.
_DOUBLE_TOLERANCE = 1e-13
_SINGLE_TOLERANCE = 1e-6

IS_EDGE = (_WEIGHT != 0) & _WEIGHT.cast(pl.Float64).is_not_nan()
IS_IN_UPPER_HALF = _SOURCE <= _TARGET


def _could_be_single(weights: pl.Series) -> bool:
    """Single precision is printed either exactly, or with nine digits at most."""
    is_short = (weights - weights.round_sig_figs(9)).abs() <= _DOUBLE_TOLERANCE * weights.abs()
    is_exact = weights.cast(pl.Float32).cast(pl.Float64) == weights
    return bool((is_short | is_exact).all())


def _product_terms(cells: pl.DataFrame, node: pl.Expr, other: pl.Expr, sign: int) -> pl.DataFrame:
    """The terms of the matrix times a random vector, whose entry for each node is from 1 to 2."""
    terms = _WEIGHT.cast(pl.Float64) * (1 + other.hash() / 2.0**64)
    return cells.filter(_SOURCE != _TARGET).select(node=node, difference=terms * sign, size=terms.abs())


def is_symmetric(batches: Iterable[pl.DataFrame], *, is_single: bool = False) -> bool:
    """Freivalds' check: a symmetric matrix and its transpose give the same product with a random vector.

    It needs memory only for the nodes. `is_single` says that the weights were in single precision.
    """
    sums = pl.DataFrame()
    has_fractions = False
    has_few_digits = True
    for cells in batches:
        weights = cells["weight"].cast(pl.Float64)
        has_fractions |= bool((weights % 1 > 0).any())
        has_few_digits = has_few_digits and _could_be_single(weights)
        of_matrix = _product_terms(cells, _SOURCE, _TARGET, sign=1)
        of_transpose = _product_terms(cells, _TARGET, _SOURCE, sign=-1)
        sums = pl.concat([sums, of_matrix, of_transpose], how="diagonal").group_by("node").sum()
    tolerance = _SINGLE_TOLERANCE if is_single or (has_fractions and has_few_digits) else _DOUBLE_TOLERANCE
    return sums.is_empty() or bool((sums["difference"].abs() <= tolerance * sums["size"]).all())
