"""The cuts of ordinary groups: many groups to a bucket, and one kernel call for each bucket."""

from __future__ import annotations

from typing import Any

import polars as pl
import pyarrow as pa
from pyspark.sql import DataFrame
from pyspark.sql import functions as F
from pyspark.sql import types as T

from polars_backbone._plugin import call

#: A bucket of this many arcs takes a few hundred megabytes in a Python worker.
BUCKET_ROWS = 2_000_000


def cut_fields(arcs: DataFrame) -> list[T.StructField]:
    """What is known of a group under one model. All but `model` and `length` can be null."""
    return [
        T.StructField("model", T.StringType()),
        T.StructField("length", T.DoubleType()),
        # The lightest weight kept; the ids of the last such edge kept; how many with those ids stay.
        T.StructField("threshold", arcs.schema["value"].dataType),
        T.StructField("last", arcs.schema["tie_key"].dataType),
        T.StructField("quota", T.LongType()),
    ]


def _in_utc(dtype: pa.DataType) -> pa.DataType:
    """Spark sends timestamps in the session's zone, but wants them back in UTC."""
    if pa.types.is_struct(dtype):
        return pa.struct(field.with_type(_in_utc(field.type)) for field in dtype)
    return pa.timestamp(dtype.unit, "UTC") if pa.types.is_timestamp(dtype) and dtype.tz else dtype


def bucket_cuts(arcs: DataFrame, groups: list[str], task: dict[str, Any], rows: int) -> DataFrame:
    schema = T.StructType([*(T.StructField(name, arcs.schema[name].dataType) for name in groups), *cut_fields(arcs)])
    models = task["options"]["models"]

    def solve(bucket: pa.Table) -> pa.Table:
        frame = pl.DataFrame(bucket)
        inputs = [
            pl.col("value"),
            *map(pl.col, groups),
            *(pl.col("tie_key").struct.field(end) for end in ("first", "second")),
        ]
        cuts = (
            frame.select(call("group_thresholds", inputs, {**task, "keys": len(groups)}, changes_length=True))
            .to_series()
            .struct.unnest()
        )
        found = {name: cuts[name].to_arrow() for name in cuts.columns}
        columns = [bucket[name].take(found["row"]) for name in groups]
        columns += [pa.array(models).take(found["model"]), found["length"], bucket["value"].take(found["lightest"])]
        columns += [bucket["tie_key"].take(found["last"]), found["quota"].cast(pa.int64())]
        return pa.table([column.cast(_in_utc(column.type)) for column in columns], names=schema.names)

    partitions = int(arcs.sparkSession.conf.get("spark.sql.shuffle.partitions") or 200)
    bucket = F.pmod(F.xxhash64(*groups), F.lit(max(partitions, rows // BUCKET_ROWS))).cast("int").alias("bucket")
    return arcs.select(bucket, *groups, "value", "tie_key").groupBy("bucket").applyInArrow(solve, schema)
