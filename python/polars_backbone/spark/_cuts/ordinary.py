"""The cuts of groups that fit in a task: one kernel call for many of them."""

from __future__ import annotations

import polars as pl
import pyarrow as pa
from pyspark.sql import DataFrame
from pyspark.sql import types as T

from polars_backbone._plugin import call
from polars_backbone.spark._arrow import loosened
from polars_backbone.spark._batches import map_groups
from polars_backbone.spark._cuts.fitting import Fitting


def cut_fields(arcs: DataFrame, weight: str) -> list[T.StructField]:
    """What is known of a group under one model. The threshold has the type of the column `weight`."""
    return [
        # The model's place in the `Fitting`.
        T.StructField("model", T.LongType()),
        T.StructField("length", T.DoubleType()),
        # The lightest weight kept; the ids of the last such edge kept; how many with those ids stay. Each can be null.
        T.StructField("threshold", arcs.schema[weight].dataType),
        T.StructField("last", arcs.schema["tie_key"].dataType),
        T.StructField("quota", T.LongType()),
    ]


def ordinary_cuts(arcs: DataFrame, groups: list[str], fitting: Fitting) -> DataFrame:
    """Thresholds are amounts, not values."""
    schema = T.StructType([*(arcs.schema[name] for name in groups), *cut_fields(arcs, "amount")]).toNullable()

    def solve(table: pa.Table) -> pa.Table:
        table = loosened(table)
        ends = [pl.col("tie_key").struct.field(end) for end in ("first", "second")]
        inputs = [pl.col("amount"), *map(pl.col, groups), *ends]
        cuts = pl.DataFrame(table).select(
            call("group_thresholds", inputs, {"fitting": fitting.for_core(), "keys": len(groups)}, changes_length=True)
        )
        found = cuts.to_series().struct.unnest().to_arrow()
        columns = [table[name].take(found["row"]) for name in groups]
        columns += [found["model"].cast(pa.int64()), found["length"], table["amount"].take(found["lightest"])]
        columns += [table["tie_key"].take(found["last"]), found["quota"].cast(pa.int64())]
        return pa.table(columns, names=schema.names)

    return map_groups(arcs.select(*groups, "amount", "tie_key"), groups, solve, schema)
