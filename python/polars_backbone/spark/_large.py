"""The cuts of groups too large for one task, in rounds.

In each round every task counts its own weights, Spark merges the counts, and the driver's kernel
says what to count next. Only counts move.
"""

from __future__ import annotations

import struct
from collections.abc import Iterable, Iterator
from decimal import Decimal
from typing import Any

import polars as pl
import pyarrow as pa
from pyspark.sql import DataFrame
from pyspark.sql import functions as F
from pyspark.sql import types as T

from polars_backbone import _native
from polars_backbone._plugin import call
from polars_backbone.spark._buckets import BUCKET_ROWS, cut_fields
from polars_backbone.spark._network import joined, same_names
from polars_backbone.spark._ties import last_kept

_TALLIES = "number long, tally string"
#: Tallies merge in this many lots first, so that no task holds those of every partition.
_LOTS = 64


def _tallies(found: dict[int, str]) -> pa.RecordBatch:
    return pa.record_batch({"number": pa.array(found, pa.int64()), "tally": pa.array(found.values(), pa.string())})


def _count(arcs: DataFrame, probes: dict[int, str], *, real: bool) -> dict[int, str]:
    """One round: the merged tally of each group's probe."""

    def count(batches: Iterable[pa.RecordBatch]) -> Iterator[pa.RecordBatch]:
        batches, found = iter(batches), dict[int, str]()
        while held := _take_rows(batches):
            for (number,), group in (
                pl.DataFrame(pa.Table.from_batches(held)).partition_by("number", as_dict=True).items()
            ):
                tally = call("tally", [pl.col("value")], {"probe": probes[number], "real": real}, returns_scalar=True)
                tallies = [group.select(tally).item(), *([found[number]] if number in found else [])]
                found[number] = _native.merge_tallies(probes[number], tallies)
        yield _tallies(found)

    def merge(tallies: pa.Table) -> pa.Table:
        number = tallies["number"][0].as_py()
        return pa.table(_tallies({number: _native.merge_tallies(probes[number], tallies["tally"].to_pylist())}))

    counted = arcs.where(F.col("number").isin(list(probes))).select("number", "value").mapInArrow(count, _TALLIES)
    lots = counted.withColumn("lot", F.pmod(F.xxhash64("tally"), F.lit(_LOTS))).groupBy("number", "lot")
    merged = lots.applyInArrow(merge, _TALLIES).groupBy("number").applyInArrow(merge, _TALLIES)
    found = {row["number"]: row["tally"] for row in merged.collect()}
    return {number: found.get(number) or _native.merge_tallies(probe, []) for number, probe in probes.items()}


def _take_rows(batches: Iterator[pa.RecordBatch]) -> list[pa.RecordBatch]:
    """Spark's batches are small, and each call to the kernel has a fixed cost."""
    held, rows = [], 0
    while rows < BUCKET_ROWS and (batch := next(batches, None)) is not None:
        held.append(batch)
        rows += batch.num_rows
    return held


def _weight(key: int | None, dtype: T.DataType, *, real: bool) -> object:
    """A key of the core as a value of the weight column."""
    if key is None:
        return None
    weight = struct.unpack("d", struct.pack("Q", key))[0] if real else key
    return (
        int(weight)
        if isinstance(dtype, T.IntegralType)
        else Decimal(weight)
        if isinstance(dtype, T.DecimalType)
        else float(weight)
    )


def large_cuts(arcs: DataFrame, count: int, task: dict[str, Any], *, real: bool) -> DataFrame:
    """`arcs` belong to groups whose `number` runs up to `count`."""
    history: dict[int, list[str]] = {number: [] for number in range(count)}
    steps = {number: _native.next_step(task["options"], task["with_lengths"], []) for number in history}
    while probes := {number: probe for number, (probe, _) in steps.items() if probe is not None}:
        for number, tally in _count(arcs, probes, real=real).items():
            history[number].append(tally)
            steps[number] = _native.next_step(task["options"], task["with_lengths"], history[number])

    fields = cut_fields(arcs)
    rows = [
        (number, model, length, _weight(key, fields[2].dataType, real=real), ties)
        for number, (_, cuts) in steps.items()
        for model, (key, ties, length) in zip(task["options"]["models"], cuts, strict=True)
    ]
    schema = T.StructType([T.StructField("number", T.LongType()), *fields[:3], T.StructField("rank", T.LongType())])
    cuts = arcs.sparkSession.createDataFrame(rows, schema)
    if not any(ties for *_, ties in rows):
        return cuts.drop("rank").withColumns({field.name: F.lit(None).cast(field.dataType) for field in fields[3:]})
    split = cuts.where(F.col("rank") > 0)
    tied = joined(
        arcs, F.broadcast(split.drop("length", "rank")), {"number": F.col("number"), "threshold": F.col("value")}
    )
    keys = ["number", "model"]
    return joined(cuts.drop("rank"), last_kept(tied, split.select(*keys, "rank"), keys), same_names(keys), "left")
