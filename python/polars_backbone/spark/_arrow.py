"""Tables on their way between Spark, Arrow and Polars."""

from __future__ import annotations

import polars as pl
import pyarrow as pa
from pyspark.sql import DataFrame
from pyspark.sql import functions as F
from pyspark.sql import types as T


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


def _loosened(dtype: pa.DataType) -> pa.DataType:
    if pa.types.is_map(dtype):
        return pa.list_(_loosened(pa.struct([dtype.key_field, dtype.item_field])))
    if pa.types.is_list(dtype):
        return pa.list_(pa.field("element", _loosened(dtype.value_type)))
    if pa.types.is_struct(dtype):
        return pa.struct((field.name, _loosened(field.type)) for field in dtype)
    return pa.timestamp(dtype.unit, "UTC") if pa.types.is_timestamp(dtype) and dtype.tz else dtype


def loosened(rows: pa.Table) -> pa.Table:
    """With nulls allowed everywhere, and in UTC: Spark names zones in ways that Polars does not know."""
    return rows.cast(pa.schema((field.name, _loosened(field.type)) for field in rows.schema))


def to_polars(rows: pa.Table) -> pl.DataFrame:
    return pl.DataFrame(loosened(rows))
