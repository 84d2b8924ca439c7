"""Joins in which null is a key like any other, and small tables that the driver holds."""

from __future__ import annotations

import operator
from functools import reduce

import pyarrow as pa
from pyspark.sql import Column, DataFrame
from pyspark.sql import functions as F
from pyspark.sql import types as T


def joined(left: DataFrame, right: DataFrame, keys: dict[str, Column], how: str = "inner") -> DataFrame:
    """Joins where each column of `right` named in `keys` equals its expression on `left`."""
    renamed = right.withColumnsRenamed({name: f"right_{name}" for name in keys})
    matches = (key.eqNullSafe(F.col(f"right_{name}")) for name, key in keys.items())
    return left.join(renamed, reduce(operator.and_, matches, F.lit(True)), how).drop(
        *(f"right_{name}" for name in keys)
    )


def same_names(names: list[str]) -> dict[str, Column]:
    return {name: F.col(name) for name in names}


def to_driver(small: DataFrame) -> pa.Table:
    """`toArrow` alone fails on a null struct whose fields cannot be null."""
    return small.select(*(F.col(field.name).cast(field.dataType) for field in small.schema.toNullable())).toArrow()


def from_driver(rows: pa.Table, like: DataFrame, *more: T.StructField) -> DataFrame:
    """`rows` have columns of `like`, and then `more`. Arrow keeps every value exactly; Python's datetimes would not."""
    fields = {field.name: field for field in [*like.schema.fields, *more]}
    schema = T.StructType([fields[name] for name in rows.column_names]).toNullable()
    return like.sparkSession.createDataFrame(rows, schema)


def on_driver(small: DataFrame) -> DataFrame:
    """A small table, computed once and for all."""
    return from_driver(to_driver(small), small)
