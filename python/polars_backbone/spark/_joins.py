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
    # Both frames may have a column of a key's name, so the right one's is renamed for the join.
    right_names = {name: f"right_{name}" for name in keys}
    renamed = right.withColumnsRenamed(right_names)
    matches = [key.eqNullSafe(F.col(right_names[name])) for name, key in keys.items()]
    all_match = reduce(operator.and_, matches)
    return left.join(renamed, all_match, how).drop(*right_names.values())


def same_names(names: list[str]) -> dict[str, Column]:
    """The `keys` of a join on columns that have the same names in both frames."""
    return {name: F.col(name) for name in names}


def union(frames: Iterable[DataFrame]) -> DataFrame:
    return reduce(lambda a, b: a.union(b), frames)
