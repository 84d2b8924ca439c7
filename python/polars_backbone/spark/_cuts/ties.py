"""Finds the last tied arc that a large group keeps, without sorting them all in one task."""

from __future__ import annotations

from pyspark.sql import DataFrame, Window
from pyspark.sql import functions as F

from polars_backbone.spark._arrow import on_driver
from polars_backbone.spark._joins import joined, same_names

#: One task sorts at most this many distinct ids of one group.
SORTED_IDS = 1_000_000


def last_kept(tied: DataFrame, ranks: DataFrame, keys: list[str]) -> DataFrame:
    """For each group of `keys`: the `last` ids, at its `rank` from 1, and their `quota` if only some stay.

    While a group has too many ids, a sample suggests two between which the rank should lie, and
    a count shows which of the three stretches does hold it.
    """
    key, arcs, rank = F.col("tie_key"), F.col("arcs"), F.col("rank")
    candidates = tied.groupBy(*keys, "tie_key").agg(F.count("*").alias("arcs"))
    by_group, in_order = Window.partitionBy(*keys), Window.partitionBy(*keys).orderBy(key)

    def with_group(table: DataFrame, facts: DataFrame) -> DataFrame:
        return joined(table, F.broadcast(facts), same_names(keys))

    sizes = candidates.groupBy(*keys).agg(F.count("*").alias("ids"), F.sum(arcs).alias("total"))
    state, attempt = on_driver(with_group(sizes, ranks)), 0
    while (state.agg(F.max("ids")).collect()[0][0] or 0) > SORTED_IDS:
        attempt += 1
        stride = F.ceil(F.col("ids") * 2 / SORTED_IDS)
        sample = with_group(candidates, state).where(F.pmod(F.xxhash64(key, F.lit(attempt)), stride) == 0)
        sample = sample.withColumns(
            {"place": F.row_number().over(in_order), "merge": F.sum(arcs).over(in_order) / F.sum(arcs).over(by_group)}
        )
        expected = F.sum((F.col("merge") < rank / F.col("total")).cast("long")).over(by_group)
        near = sample.withColumn("gap", F.abs(F.col("place") - expected)).where(F.col("gap") <= 2 * SORTED_IDS**0.5)
        pivots = joined(
            state.select(*keys),
            near.groupBy(*keys).agg(F.min(key).alias("low"), F.max(key).alias("high")),
            same_names(keys),
            "left",
        )
        stretch = F.when(key < F.col("low"), 0).when(key <= F.col("high"), 1).otherwise(2)
        parted = with_group(candidates, on_driver(pivots)).withColumn("stretch", stretch).drop("low", "high")

        stretches = parted.groupBy(*keys, "stretch").agg(F.count("*").alias("ids"), F.sum(arcs).alias("total"))
        before = F.sum("total").over(by_group.orderBy("stretch")) - F.col("total")
        stretches = with_group(stretches, state.select(*keys, "rank")).withColumn("rank", rank - before)
        chosen = on_driver(stretches.where(rank.between(1, F.col("total"))))
        candidates = joined(
            parted, F.broadcast(chosen.select(*keys, "stretch")), same_names([*keys, "stretch"]), "semi"
        ).drop("stretch")
        state = chosen.drop("stretch")

    quota = F.col("quota")
    ranked = with_group(candidates, state).withColumn("quota", rank - (F.sum(arcs).over(in_order) - arcs))
    return on_driver(
        ranked.where(quota.between(1, arcs)).select(
            *keys, key.alias("last"), F.when(quota < arcs, quota).alias("quota")
        )
    )
