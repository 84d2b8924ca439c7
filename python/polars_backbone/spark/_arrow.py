"""Tables on their way between Spark, Arrow and Polars."""

from __future__ import annotations

import polars as pl
import pyarrow as pa
from pyspark.sql import DataFrame
from pyspark.sql import functions as F
from pyspark.sql import types as T


def to_driver(small: DataFrame) -> pa.Table:
    """Collects a small frame as an Arrow table."""
    # Without the cast, `toArrow` fails on a null struct whose fields cannot be null.
    nullable_columns = [F.col(field.name).cast(field.dataType) for field in small.schema.toNullable()]
    return small.select(*nullable_columns).toArrow()


def from_driver(rows: pa.Table, like: DataFrame, *more: T.StructField) -> DataFrame:
    """A frame of `rows`, whose columns take their types from `like` and `more`.

    The rows travel as Arrow, which keeps every value exactly. Python's datetimes would not.
    """
    fields = {field.name: field for field in [*like.schema.fields, *more]}
    schema = T.StructType([fields[name] for name in rows.column_names]).toNullable()
    return like.sparkSession.createDataFrame(rows, schema)


def on_driver(small: DataFrame) -> DataFrame:
    """A copy of a small frame that is held on the driver, so that Spark does not compute it again."""
    return from_driver(to_driver(small), small)


def _loosened(dtype: pa.DataType) -> pa.DataType:
    if pa.types.is_map(dtype):
        return pa.list_(_loosened(pa.struct([dtype.key_field, dtype.item_field])))
    if pa.types.is_list(dtype):
        return pa.list_(pa.field("element", _loosened(dtype.value_type)))
    if pa.types.is_struct(dtype):
        return pa.struct((field.name, _loosened(field.type)) for field in dtype)
    if pa.types.is_timestamp(dtype) and dtype.tz:
        return pa.timestamp(dtype.unit, "UTC")
    return dtype


def loosened(rows: pa.Table) -> pa.Table:
    """The rows with nulls allowed everywhere, maps as lists of entries, and times in UTC.

    Spark names time zones in ways that Polars does not know.
    """
    return rows.cast(pa.schema((field.name, _loosened(field.type)) for field in rows.schema))


def to_polars(rows: pa.Table) -> pl.DataFrame:
    return pl.DataFrame(loosened(rows))
