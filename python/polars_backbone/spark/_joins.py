"""Combines frames: unions, and joins in which null is a key like any other."""

from __future__ import annotations

import operator
from collections.abc import Iterable
from functools import reduce

from pyspark.sql import Column, DataFrame
from pyspark.sql import functions as F


def joined(left: DataFrame, right: DataFrame, keys: dict[str, Column], how: str = "inner") -> DataFrame:
    """Joins where each column of `right` named in `keys` equals its expression on `left`. No keys join every pair."""
    if not keys:
        return left.crossJoin(right)
    renamed = right.withColumnsRenamed({name: f"right_{name}" for name in keys})
    matches = (key.eqNullSafe(F.col(f"right_{name}")) for name, key in keys.items())
    return left.join(renamed, reduce(operator.and_, matches), how).drop(*(f"right_{name}" for name in keys))


def same_names(names: list[str]) -> dict[str, Column]:
    return {name: F.col(name) for name in names}


def union(frames: Iterable[DataFrame]) -> DataFrame:
    return reduce(lambda a, b: a.union(b), frames)
