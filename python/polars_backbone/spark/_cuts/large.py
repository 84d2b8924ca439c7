"""The cuts of groups too large for one task, in rounds.

In each round every task counts its own weights, Spark merges the counts, and the driver's kernel
says what to count next. Only counts move.
"""

from __future__ import annotations

import struct
from collections import defaultdict
from collections.abc import Iterable, Iterator
from decimal import Decimal

import polars as pl
import pyarrow as pa
from pyspark.sql import DataFrame, Window
from pyspark.sql import functions as F
from pyspark.sql import types as T

from polars_backbone import _native
from polars_backbone._plugin import call
from polars_backbone.spark._arrow import from_driver, on_driver
from polars_backbone.spark._batches import large_batches, map_groups
from polars_backbone.spark._cuts.fitting import Fitting
from polars_backbone.spark._cuts.ordinary import cut_fields
from polars_backbone.spark._joins import joined, same_names

NUMBER = T.StructField("number", T.LongType())
_TALLIES = T.StructType([NUMBER, T.StructField("tally", T.StringType())])
#: Tallies merge in this many groups first, so that no task holds those of every partition.
_FIRST_MERGES = 64
#: One task sorts at most this many distinct ids of one group.
SORTED_IDS = 1_000_000


def _merged(probes: dict[int, str], tallies: Iterable[tuple[int, str]]) -> dict[int, str]:
    by_group = defaultdict(list)
    for number, tally in tallies:
        by_group[number].append(tally)
    return {number: _native.merge_tallies(probes[number], found) for number, found in by_group.items()}


def _as_table(tallies: dict[int, str]) -> pa.Table:
    return pa.table({"number": pa.array(tallies, pa.int64()), "tally": pa.array(tallies.values(), pa.string())})


def _count(arcs: DataFrame, probes: dict[int, str], fitting: Fitting) -> dict[int, str]:
    """One round: the merged tally of each group's probe."""

    def tally(number: int, group: pl.DataFrame) -> tuple[int, str]:
        arguments = {"probe": probes[number], "fitting": fitting.for_core()}
        return number, group.select(call("tally", [pl.col("amount")], arguments, returns_scalar=True)).item()

    def count(batches: Iterable[pa.RecordBatch]) -> Iterator[pa.RecordBatch]:
        found: dict[int, str] = {}
        for table in large_batches(batches):
            groups = pl.DataFrame(table).partition_by("number", as_dict=True)
            found = _merged(probes, [*found.items(), *(tally(number, group) for (number,), group in groups.items())])
        yield from _as_table(found).to_batches()

    def merge(tallies: pa.Table) -> pa.Table:
        return _as_table(_merged(probes, zip(tallies["number"].to_pylist(), tallies["tally"].to_pylist(), strict=True)))

    counted = arcs.where(F.col("number").isin(list(probes))).select("number", "amount").mapInArrow(count, _TALLIES)
    spread = counted.withColumn("merge", F.pmod(F.xxhash64("tally"), F.lit(_FIRST_MERGES)))
    merged = map_groups(map_groups(spread, ["number", "merge"], merge, _TALLIES), ["number"], merge, _TALLIES)
    found = {row["number"]: row["tally"] for row in merged.collect()}
    return {number: found.get(number) or _native.merge_tallies(probe, []) for number, probe in probes.items()}


def _value(key: int | None, dtype: T.DataType, domain: str) -> object:
    """A key of the core in the type of the arcs' `value`."""
    if key is None:
        return None
    value = key if domain == "whole" else struct.unpack("d", struct.pack("Q", key))[0]
    if isinstance(dtype, T.IntegralType):
        return int(value)
    return Decimal(value) if isinstance(dtype, T.DecimalType) else float(value)


def large_cuts(arcs: DataFrame, count: int, fitting: Fitting) -> DataFrame:
    """`arcs` belong to groups whose `number` runs up to `count`. Thresholds are values."""
    history = {number: list[str]() for number in range(count)}
    steps = {number: _native.next_step(fitting.for_core(), []) for number in history}
    while probes := {number: probe for number, (probe, _) in steps.items() if probe is not None}:
        for number, tally in _count(arcs, probes, fitting).items():
            history[number].append(tally)
            steps[number] = _native.next_step(fitting.for_core(), history[number])

    fields = cut_fields(arcs, "value")
    domain = _native.domain_of(fitting.models[0])
    dtype = arcs.schema["value"].dataType
    rows = [
        {"number": number, "model": model, "length": length, "threshold": _value(key, dtype, domain), "rank": ties}
        for number, (_, cuts) in steps.items()
        for model, (key, ties, length) in enumerate(cuts)
    ]
    cuts = from_driver(pa.Table.from_pylist(rows), arcs, NUMBER, *fields, T.StructField("rank", T.LongType()))
    if not any(row["rank"] for row in rows):
        return cuts.drop("rank").withColumns({field.name: F.lit(None).cast(field.dataType) for field in fields[3:]})
    split = cuts.where(F.col("rank") > 0)
    tied = joined(
        arcs, F.broadcast(split.drop("length", "rank")), {"number": F.col("number"), "threshold": F.col("value")}
    )
    keys = ["number", "model"]
    return joined(cuts.drop("rank"), _last_kept(tied, split.select(*keys, "rank"), keys), same_names(keys), "left")


def _last_kept(tied: DataFrame, ranks: DataFrame, keys: list[str]) -> DataFrame:
    """For each group of `keys`: the `last` ids, at its `rank` from 1, and their `quota` if only some stay.

    No task sorts all the tied arcs. While a group has too many ids, a sample suggests two between
    which the rank should lie, and a count shows which of the three stretches does hold it.
    """
    key = F.col("tie_key")
    arcs = F.col("arcs")
    rank = F.col("rank")
    candidates = tied.groupBy(*keys, "tie_key").agg(F.count("*").alias("arcs"))
    by_group = Window.partitionBy(*keys)
    in_order = by_group.orderBy(key)

    def with_group(table: DataFrame, facts: DataFrame) -> DataFrame:
        return joined(table, F.broadcast(facts), same_names(keys))

    sizes = candidates.groupBy(*keys).agg(F.count("*").alias("ids"), F.sum(arcs).alias("total"))
    state = on_driver(with_group(sizes, ranks))
    attempt = 0
    while (state.agg(F.max("ids")).collect()[0][0] or 0) > SORTED_IDS:
        attempt += 1
        stride = F.ceil(F.col("ids") * 2 / SORTED_IDS)
        sample = with_group(candidates, state).where(F.pmod(F.xxhash64(key, F.lit(attempt)), stride) == 0)
        sample = sample.withColumns(
            {"place": F.row_number().over(in_order), "share": F.sum(arcs).over(in_order) / F.sum(arcs).over(by_group)}
        )
        expected = F.sum((F.col("share") < rank / F.col("total")).cast("long")).over(by_group)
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
