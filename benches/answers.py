"""Checks a benchmark's answer against Algorithm 1, written out in NumPy."""

from __future__ import annotations

import numpy as np
import polars as pl
from numpy.typing import NDArray
from scipy.special import gammaln

Floats = NDArray[np.float64]


def _log_choose(a: Floats | float, b: Floats) -> Floats:
    return gammaln(a + 1) - gammaln(b + 1) - gammaln(a - b + 1)


def check_group(weights: pl.Series, kept: pl.Series) -> None:
    """The kept weights are the heaviest, and no other number of them is shorter beyond rounding."""
    heaviest = weights.sort(descending=True)
    assert weights.filter(kept).sort(descending=True).equals(heaviest.head(kept.sum()))
    n, total = len(weights), float(heaviest.to_numpy().sum(dtype=np.longdouble))
    k = np.arange(n // 2 + 1, dtype=float)
    heavy = np.concatenate([[0], np.cumsum(heaviest.head(n // 2).to_numpy(), dtype=np.longdouble)]).astype(float)

    def part(m: Floats, w: Floats) -> Floats:
        if weights.dtype.is_float():
            return (m + 1) * np.log(w + total / n) - gammaln(m + 1)
        return _log_choose(np.maximum(w - 1, 0), np.maximum(m - 1, 0))

    lengths = _log_choose(n, k) + part(k, heavy) + part(n - k, total - heavy)
    assert lengths[int(kept.sum())] <= lengths.min() + 1e-9 + 1e-14 * gammaln(max(total, n) + 1)


def check_local(edges: pl.DataFrame, kept: pl.Series) -> None:
    """Checks the sources of 200 rows."""
    sample = edges.with_columns(kept=kept).join(edges.select("source").sample(200, seed=0), on="source", how="semi")
    for group in sample.partition_by("source"):
        check_group(group["weight"], group["kept"])
